"""Runs many scripts in one Singular process, whose start-up would otherwise dominate."""

import subprocess
from collections.abc import Sequence

_END = "@end"
_PRELUDE = """
option(noloadLib); option(noredefine); LIB "primdec.lib";
option(redSB); option(redTail);
proc reduced(ideal basis) {
    basis = simplify(simplify(simplify(basis, 3), 16), 32 + 2);
    attrib(basis, "isSB", 1);
    ideal result;
    for (int k = 1; k <= ncols(basis); k++) {
        result[k] = lead(basis[k]) + reduce(basis[k] - lead(basis[k]), basis);
    }
    return(result);
}
proc without(ideal basis, poly f) {
    for (int k = 1; k <= ncols(basis); k++) { if (basis[k] == f) { basis[k] = 0; } }
    return(basis);
}
proc sylvester(poly f, poly g, int m, int n) {
    matrix rows[m + n][m + n];
    matrix a = coeffs(f, t); matrix b = coeffs(g, t);
    int row, k;
    for (row = 1; row <= n; row++) {
        for (k = 1; k <= nrows(a); k++) { rows[row, row + m + 1 - k] = a[k, 1]; }
    }
    for (row = 1; row <= m; row++) {
        for (k = 1; k <= nrows(b); k++) { rows[n + row, row + n + 1 - k] = b[k, 1]; }
    }
    return(rows);
}
proc exact(poly f, poly g) { return(division(f, g)[1][1, 1]); }
proc print_basis(ideal basis) {
    basis = simplify(basis, 3);
    if (size(basis) == 0) { print(0); return(); }
    intvec increasing = sortvec(basis);
    for (int k = 1; k <= size(basis); k++) { print(string(basis[increasing[k]])); }
}
proc print_part(int label, ideal generators) {
    ideal basis = simplify(reduced(std(generators)), 3);
    intvec increasing = sortvec(basis);
    string line = string(label);
    for (int k = 1; k <= ncols(basis); k++) { line = line + "," + string(basis[increasing[k]]); }
    print(line);
}
proc is_isolated(list components, int own) {
    ideal basis = std(components[own][2]);
    for (int k = 1; k <= size(components); k++) {
        if (k != own && size(reduce(components[k][2], basis)) == 0) { return(0); }
    }
    return(1);
}
proc print_module(module basis, int length) {
    basis = simplify(basis, 3);
    intvec increasing = sortvec(basis);
    int k, entry;
    for (k = 1; k <= ncols(basis); k++) {
        vector v;
        if (size(basis) > 0) { v = basis[increasing[k]]; }
        for (entry = 1; entry <= length; entry++) { print(string(v[entry])); }
        kill v;
    }
}
proc print_series(ideal generators) {
    ideal leads = std(lead(std(generators)));
    if (dim(leads) < 0) { print("-1,0,0"); return(); }
    intvec series = hilb(leads, 1);
    print(dim(leads)); print(mult(leads)); print(string(intvec(series[1..size(series) - 1])));
}
proc minors(matrix rows, int count) {
    if (count > nrows(rows) || count > ncols(rows)) { return(ideal(0)); }
    return(minor(rows, count));
}
proc print_betti(ideal generators) {
    intmat table = betti(mres(generators, 0));
    int step, row;
    for (step = 1; step <= ncols(table); step++) { for (row = 1; row <= nrows(table); row++) {
        if (table[row, step]) { print(string(intvec(step - 1, row + step - 2, table[row, step]))); }
    } }
}
"""


class SingularError(Exception):
    """The oracle gave no answer for the script at this position."""

    def __init__(self, position: int, why: str) -> None:
        super().__init__(why)
        self.position = position


def evaluate(scripts: Sequence[str], timeout: float) -> list[list[str]]:
    """The lines that each script prints. Scripts may call the prelude's procedures."""
    program = _PRELUDE + "".join(f'{script}\nprint("{_END}");\n' for script in scripts) + "quit;\n"
    command = ["Singular", "--quiet", "--no-rc", "--no-tty"]
    try:
        run = subprocess.run(command, input=program.encode(), capture_output=True, timeout=timeout)
        output, ending = run.stdout, f"exit status {run.returncode}: {run.stderr.decode()[-200:]}"
    except subprocess.TimeoutExpired as expired:
        output, ending = expired.stdout or b"", f"still running after {timeout:g} s"
    answers = [block.splitlines() for block in output.decode().split(f"{_END}\n")[:-1]]
    for position, lines in enumerate(answers):
        # Singular reports errors and warnings on standard output, and carries on.
        if not lines or any(line.lstrip().startswith(("?", "//")) for line in lines):
            raise SingularError(position, "\n".join(lines)[:400] or "no output")
    if len(answers) < len(scripts):
        raise SingularError(len(answers), ending)
    return answers
