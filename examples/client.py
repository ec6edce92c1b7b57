#!/usr/bin/env python3
"""Computes a Gröbner basis on a cluster, and reads it into SymPy.

    pip install grpcio grpcio-tools sympy
    examples/client.py run/client.toml examples/cyclic5.ms

In Sage, `PolynomialRing(QQ, answer["variables"]).ideal(answer["polynomials"])` reads the same JSON.
"""

import json
import re
import sys
import tomllib
from pathlib import Path
from typing import Any

import grpc
import sympy

# grpcio generates the messages and the stubs from the .proto file as it imports it.
sys.path.append(str(Path(__file__).resolve().parents[1] / "proto"))
messages, services = grpc.protos_and_services("staircase/v1/jobs.proto")

CHUNK_BYTES = 1 << 18


def groebner_basis(access_file: Path, system: bytes) -> dict[str, Any]:
    """The result, as the JSON that `staircase gb --format json` prints."""
    access = tomllib.loads(access_file.read_text())
    credentials = grpc.composite_channel_credentials(
        grpc.ssl_channel_credentials(access["certificate"].encode()),
        grpc.access_token_call_credentials(access["secret"]),
    )
    options = [("grpc.ssl_target_name_override", "staircase"), ("grpc.enable_http_proxy", 0)]
    with grpc.secure_channel(access["address"], credentials, options) as channel:
        jobs = services.JobsStub(channel)
        chunks = (system[at : at + CHUNK_BYTES] for at in range(0, len(system), CHUNK_BYTES))
        parts = [
            messages.SubmitRequest(job={"gb": {}, "inputs": ["system"], "format": "json"}),
            *(messages.SubmitRequest(chunk={"data": chunk}) for chunk in chunks),
            messages.SubmitRequest(end={}),
        ]
        job = jobs.Submit(iter(parts)).id
        *_, status = jobs.Watch(messages.JobName(id=job))
        if status.state != messages.JOB_STATE_DONE:
            raise RuntimeError(status.failure.message or "the job was cancelled")
        result = b"".join(chunk.data for chunk in jobs.Fetch(messages.FetchRequest(id=job)))
    answer: dict[str, Any] = json.loads(result)
    return answer


def to_sympy(answer: dict[str, Any]) -> list[sympy.Poly]:
    """Reads the terms one by one, since `sympify` would run the text as Python."""
    sys.set_int_max_str_digits(0)
    symbols = {name: sympy.Symbol(name) for name in answer["variables"]}
    domain = sympy.GF(answer["characteristic"]) if answer["characteristic"] else sympy.QQ

    def factor(text: str) -> sympy.Expr:
        base, _, exponent = text.partition("^")
        return symbols[base] ** int(exponent or 1) if base in symbols else sympy.Rational(base)

    def polynomial(text: str) -> sympy.Poly:
        terms = re.findall(r"(-?)([^+-]+)", text)
        products = (sympy.Mul(int(f"{s}1"), *map(factor, term.split("*"))) for s, term in terms)
        return sympy.Poly(sympy.Add(*products), *symbols.values(), domain=domain)

    return [polynomial(text) for text in answer["polynomials"]]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    for element in to_sympy(groebner_basis(Path(sys.argv[1]), Path(sys.argv[2]).read_bytes())):
        print(element.as_expr())
