//! Multiply-adds a second in the inner loop of a sweep.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use staircase_engine::internal::{Workload, workloads};
use std::time::Duration;

fn sweeps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("sweep");
    group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    for Workload { name, products, mut run } in workloads() {
        group.throughput(Throughput::Elements(products));
        group.bench_function(name, |bencher| bencher.iter(&mut run));
    }
    group.finish();
}

criterion_group!(benches, sweeps);
criterion_main!(benches);
