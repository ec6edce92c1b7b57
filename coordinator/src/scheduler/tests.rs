//! Single situations, one event at a time.

use super::faults::{MOST_DEATHS, SILENCE};
use super::placement::SHORT;
use super::*;

struct Bench {
    scheduler: Scheduler,
    now: Duration,
}

fn task(run: RunId, ticket: u64) -> TaskId {
    TaskId { run, ticket }
}

/// The worker, run and ticket of each assignment.
fn assigned(commands: &[Command]) -> Vec<(WorkerId, RunId, u64)> {
    let assignment = |command: &Command| match *command {
        Command::Assign { worker, task, .. } => Some((worker, task.run, task.ticket)),
        _ => None,
    };
    commands.iter().filter_map(assignment).collect()
}

impl Bench {
    fn new() -> Self {
        Self { scheduler: Scheduler::new(Duration::from_secs(30)), now: Duration::ZERO }
    }

    fn send(&mut self, event: Event) -> Vec<Command> {
        self.scheduler.handle(self.now, event)
    }

    fn join(&mut self, worker: WorkerId, threads: usize, memory: usize) -> Vec<Command> {
        self.send(Event::Joined { worker, name: format!("w{worker}"), threads, memory })
    }

    fn submit(&mut self, task: TaskId, shared: usize, own: usize) -> Vec<Command> {
        let needs = Needs { shared, own, wide: false };
        self.send(Event::Submitted {
            task,
            name: "replay".into(),
            rank: 0,
            needs,
            links: Links::default(),
        })
    }

    /// Lets time pass, with heartbeats from `alive`.
    fn wait(&mut self, time: Duration, alive: &[WorkerId]) -> Vec<Command> {
        self.now += time;
        let events = alive.iter().map(|&worker| Event::Heard(worker)).chain([Event::Tick]);
        events.flat_map(|event| self.send(event)).collect()
    }
}

#[test]
fn a_freed_thread_goes_to_the_run_with_the_fewest() {
    let mut bench = Bench::new();
    bench.join(1, 2, 100);
    (0..50).for_each(|ticket| drop(bench.submit(task(7, ticket), 0, 1)));
    assert_eq!(bench.submit(task(8, 0), 0, 1), []);
    let commands = bench.send(Event::Finished { worker: 1, task: task(7, 0) });
    assert_eq!(assigned(&commands), [(1, 8, 0)]);
}

#[test]
fn a_small_job_runs_beside_a_long_task() {
    let mut bench = Bench::new();
    bench.join(1, 1, 100);
    (0..3).for_each(|ticket| drop(bench.submit(task(7, ticket), 0, 1)));
    bench.submit(task(8, 0), 0, 1);
    let guest = Command::Assign { worker: 1, task: task(8, 0), threads: 1, guest: true };
    assert_eq!(bench.wait(SHORT, &[1]), [guest]);
}

#[test]
fn tasks_of_a_run_share_their_inputs_and_wait_for_a_worker_that_fits() {
    let mut bench = Bench::new();
    (0..4).for_each(|ticket| drop(bench.submit(task(7, ticket), 60, 15)));
    assert_eq!(bench.scheduler.obstacle(7), Some(Obstacle::NoWorker));
    assert_eq!(bench.join(1, 8, 74), []);
    let too_small = Obstacle::Memory { task: "replay".into(), needed: 75, largest: 74 };
    assert_eq!(bench.scheduler.obstacle(7), Some(too_small));
    let half =
        |ticket| Command::Assign { worker: 2, task: task(7, ticket), threads: 4, guest: false };
    assert_eq!(bench.join(2, 8, 100), [half(0), half(1)]);
}

#[test]
fn small_tasks_do_not_starve_a_large_one() {
    let mut bench = Bench::new();
    bench.join(1, 4, 100);
    (0..50).for_each(|ticket| drop(bench.submit(task(7, ticket), 0, 10)));
    bench.submit(task(8, 0), 0, 95);
    let finish = |ticket| bench.send(Event::Finished { worker: 1, task: task(7, ticket) });
    assert_eq!(assigned(&(0..4).flat_map(finish).collect::<Vec<_>>()), [(1, 8, 0)]);
}

#[test]
fn a_silent_workers_task_is_reissued_and_its_late_result_still_counts() {
    let mut bench = Bench::new();
    bench.join(1, 1, 100);
    bench.submit(task(7, 0), 0, 1);
    bench.join(2, 1, 100);
    assert_eq!(assigned(&bench.wait(SILENCE, &[2])), [(2, 7, 0)]);
    let commands = bench.send(Event::Finished { worker: 1, task: task(7, 0) });
    assert_eq!(commands, [Command::Cancel { worker: 2, task: task(7, 0) }]);
    assert_eq!(bench.send(Event::Finished { worker: 2, task: task(7, 0) }), []);
    assert_eq!(bench.wait(Duration::from_secs(30), &[2]), [Command::Disconnect(1)]);
}

#[test]
fn only_workers_that_stay_dead_count_against_a_task() {
    let mut bench = Bench::new();
    bench.submit(task(7, 0), 0, 1);
    for (worker, on_purpose) in [(1, false); 9].into_iter().chain((1..9).map(|w| (w, true))) {
        assert_eq!(assigned(&bench.join(worker, 1, 100)), [(worker, 7, 0)]);
        assert_eq!(bench.send(Event::Lost { worker, on_purpose }), []);
    }
    let die = |worker| {
        bench.join(worker, 1, 100);
        bench.send(Event::Lost { worker, on_purpose: false })
    };
    match &(20..20 + MOST_DEATHS as u64).flat_map(die).collect::<Vec<_>>()[..] {
        [Command::Fail { run: 7, error }] => {
            assert!(error.to_string().contains("w20, w21, w22, w23"))
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_failed_task_moves_on_and_fails_its_run_once_no_worker_is_left_to_try() {
    let mut bench = Bench::new();
    bench.join(1, 1, 100);
    bench.join(2, 1, 100);
    bench.submit(task(7, 0), 0, 1);
    let error = Error::Limit("out of memory".into());
    let mut fail =
        |worker| bench.send(Event::Failed { worker, task: task(7, 0), error: error.clone() });
    assert_eq!(assigned(&fail(1)), [(2, 7, 0)]);
    assert_eq!(assigned(&fail(2)), [(1, 7, 0)]);
    let error =
        Error::Limit("a replay task failed 3 times, last on worker w1: out of memory".into());
    assert_eq!(fail(1), [Command::Fail { run: 7, error }]);
}

impl Bench {
    fn submit_linked(&mut self, ticket: u64, links: Links) -> Vec<(WorkerId, RunId, u64)> {
        let (task, name, needs) = (task(1, ticket), "sweep".into(), Needs::default());
        assigned(&self.send(Event::Submitted { task, name, rank: 0, needs, links }))
    }
}

#[test]
fn a_check_waits_for_another_worker_unless_there_is_none() {
    let (mut bench, apart) = (Bench::new(), Links { avoided: Some(2), ..Links::default() });
    bench.join(1, 1, 100);
    bench.submit(task(1, 0), 0, 0);
    bench.join(2, 1, 100);
    assert_eq!(bench.submit_linked(1, apart.clone()), []);
    assert_eq!(assigned(&bench.send(Event::Finished { worker: 1, task: task(1, 0) })), [(1, 1, 1)]);
    assert_eq!(assigned(&bench.send(Event::Lost { worker: 1, on_purpose: true })), [(2, 1, 1)]);
}

#[test]
fn tasks_wait_for_their_crew_but_not_for_a_late_member() {
    let (mut bench, all) = (Bench::new(), [1, 2, 3, 4]);
    all.into_iter().for_each(|worker| drop(bench.join(worker, 1, 100)));
    let links = Links { parcels: 7, crew: Some(2), ..Links::default() };
    let placed = (0..4).flat_map(|ticket| bench.submit_linked(ticket, links.clone()));
    assert_eq!(Vec::from_iter(placed), [(1, 1, 0), (2, 1, 1)]);
    assert_eq!(
        assigned(&bench.send(Event::Finished { worker: 2, task: task(1, 1) }))[0],
        (2, 1, 2)
    );
    assert!(assigned(&bench.wait(Duration::from_secs(2), &all)).iter().any(|to| to.0 > 2));
}

#[test]
fn a_new_crew_waits_for_the_workers_of_the_last() {
    let mut bench = Bench::new();
    (1..=4).for_each(|worker| drop(bench.join(worker, 1, 100)));
    let crew = |parcels, size| Links { parcels, crew: Some(size), ..Links::default() };
    let placed = (0..2).flat_map(|ticket| bench.submit_linked(ticket, crew(7, 2)));
    assert_eq!(Vec::from_iter(placed), [(1, 1, 0), (2, 1, 1)]);
    assert_eq!(bench.submit_linked(2, crew(8, 2)), []);
    assert_eq!(assigned(&bench.send(Event::Finished { worker: 2, task: task(1, 1) })), [(2, 1, 2)]);
    // A larger crew has room for a newcomer.
    assert_eq!(bench.submit_linked(3, crew(9, 3)), [(3, 1, 3)]);
}
