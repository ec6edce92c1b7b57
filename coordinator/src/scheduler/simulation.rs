//! The scheduler against simulated workers and jobs, under seeded faults.
//!
//! The simulation keeps its own books from the commands alone, and checks each command against
//! them. Every job must end, and may fail only for a cause that the books show.

use super::faults::MOST_DEATHS;
use super::*;
use std::collections::BTreeSet;

const STEP: Duration = Duration::from_millis(250);
const STEPS_WITH_FAULTS: u32 = 120;
/// Twice the longest task, on the slowest machine, after the longest freeze.
const MOST_STEPS_WITHOUT_PROGRESS: u32 = 2 * (12 * 12 + 80);
/// Every task fits in this much, which the first worker has.
const LARGE: usize = 100;

pub(super) struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self, sides: u32) -> u32 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as u32 % sides
    }
}

struct Machine {
    threads: usize,
    memory: usize,
    slowness: u32,
    frozen_until: u32,
    draining: bool,
    /// Whether the scheduler counts it.
    connected: bool,
    /// The step at which each task ends, its threads, and whether it is a guest.
    tasks: BTreeMap<TaskId, (u32, usize, bool)>,
}

#[derive(Default)]
struct Job {
    total: u64,
    submitted: u64,
    window: usize,
    needs: Needs,
    steps: u32,
    /// This ticket kills any worker that runs it.
    poison: Option<u64>,
    open: BTreeSet<u64>,
    /// For each ticket, the deaths and the errors that it has seen.
    mishaps: BTreeMap<u64, (usize, usize)>,
    failed: bool,
}

struct World {
    dice: Dice,
    step: u32,
    scheduler: Scheduler,
    machines: BTreeMap<WorkerId, Machine>,
    next_worker: WorkerId,
    jobs: BTreeMap<RunId, Job>,
    /// Results of cancelled copies, which arrive anyway.
    late: Vec<(WorkerId, TaskId)>,
    seen: BTreeSet<&'static str>,
}

impl World {
    fn send(&mut self, event: Event) {
        for command in self.scheduler.handle(STEP * self.step, event) {
            match command {
                Command::Assign { worker, task, threads, guest } => {
                    self.assign(worker, task, threads, guest)
                }
                Command::Cancel { worker, task } => {
                    assert!(self.machines.get_mut(&worker).unwrap().tasks.remove(&task).is_some());
                    self.late.push((worker, task));
                }
                Command::Disconnect(worker) => {
                    assert!(
                        self.machines[&worker].frozen_until >= self.step,
                        "a live worker was dropped"
                    );
                    self.seen.insert("timeout");
                    self.blame(worker);
                    self.machines.get_mut(&worker).unwrap().connected = false;
                }
                Command::Fail { run, .. } => {
                    self.seen.insert("failure");
                    assert!(!std::mem::replace(&mut self.jobs.get_mut(&run).unwrap().failed, true));
                }
            }
        }
    }

    fn assign(&mut self, worker: WorkerId, task: TaskId, threads: usize, guest: bool) {
        let (job, machine) = (&self.jobs[&task.run], self.machines.get_mut(&worker).unwrap());
        assert!(!job.failed && job.open.contains(&task.ticket), "finished work was given out");
        assert!(machine.connected && !machine.draining);
        let end = self.step + (1 + self.dice.roll(job.steps)) * machine.slowness;
        assert!(machine.tasks.insert(task, (end, threads, guest)).is_none());

        let runs: BTreeSet<RunId> = machine.tasks.keys().map(|task| task.run).collect();
        let shared: usize = runs.iter().map(|run| self.jobs[run].needs.shared).sum();
        let own: usize = machine.tasks.keys().map(|task| self.jobs[&task.run].needs.own).sum();
        assert!(shared + own <= machine.memory);
        let held =
            |guest| machine.tasks.values().filter(|t| t.2 == guest).map(|t| t.1).sum::<usize>();
        assert!((1..=machine.threads).contains(&threads));
        assert!(held(false) <= 2 * machine.threads && held(true) <= 1);
        self.seen.extend(guest.then_some("guest"));
        let copies = self.machines.values().filter(|m| m.tasks.contains_key(&task)).count();
        self.seen.extend((copies > 1).then_some("copy"));
    }

    fn blame(&mut self, worker: WorkerId) {
        for task in std::mem::take(&mut self.machines.get_mut(&worker).unwrap().tasks).into_keys() {
            self.jobs.get_mut(&task.run).unwrap().mishaps.entry(task.ticket).or_default().0 += 1;
        }
    }

    fn join(&mut self, worker: WorkerId) {
        let machine = self.machines.get_mut(&worker).unwrap();
        (machine.connected, machine.draining, machine.tasks) = (true, false, BTreeMap::new());
        let (threads, memory) = (machine.threads, machine.memory);
        self.send(Event::Joined { worker, name: worker.to_string(), threads, memory });
    }

    fn add_machine(&mut self, memory: usize) {
        let threads = 1 + self.dice.roll(4) as usize;
        let slowness = [1, 1, 2, 12][self.dice.roll(4) as usize];
        let (frozen_until, draining, connected, tasks) = Default::default();
        self.next_worker += 1;
        let machine =
            Machine { threads, memory, slowness, frozen_until, draining, connected, tasks };
        self.machines.insert(self.next_worker, machine);
        self.join(self.next_worker);
    }

    fn remove_machine(&mut self, worker: WorkerId, on_purpose: bool) {
        if !on_purpose {
            self.blame(worker);
        }
        self.machines.remove(&worker);
        self.send(Event::Lost { worker, on_purpose });
    }

    fn add_job(&mut self, poisoned: bool) {
        let dice = &mut self.dice;
        let (shared, own) = (
            dice.roll(40) as usize,
            1 + [5, 60][dice.roll(2) as usize].min(dice.roll(60)) as usize,
        );
        let total = 1 + u64::from(dice.roll(25));
        let job = Job {
            total,
            window: 1 + dice.roll(8) as usize,
            needs: Needs { shared, own, wide: dice.roll(8) == 0 },
            steps: [1, 2, 12][dice.roll(3) as usize],
            poison: poisoned.then(|| u64::from(dice.roll(total as u32))),
            ..Job::default()
        };
        self.jobs.insert(self.jobs.len() as u64, job);
    }

    fn drive_jobs(&mut self) {
        for run in 0..self.jobs.len() as u64 {
            while let Some(job) = self.jobs.get_mut(&run)
                && !job.failed
                && job.submitted < job.total
                && job.open.len() < job.window
            {
                let (task, needs) = (TaskId { run, ticket: job.submitted }, job.needs);
                job.open.insert(task.ticket);
                job.submitted += 1;
                self.send(Event::Submitted {
                    task,
                    name: "task".into(),
                    rank: task.ticket % 2,
                    needs,
                    links: Links::default(),
                });
            }
        }
    }

    fn run_machine(&mut self, worker: WorkerId) {
        let machine = &self.machines[&worker];
        if machine.frozen_until > self.step {
            return;
        } else if !machine.connected {
            self.join(worker);
        }
        self.send(Event::Heard(worker));
        while let Some((&task, _)) =
            self.machines[&worker].tasks.iter().find(|(_, t)| t.0 <= self.step)
        {
            let job = self.jobs.get_mut(&task.run).unwrap();
            if job.poison == Some(task.ticket) {
                return self.remove_machine(worker, false);
            }
            self.machines.get_mut(&worker).unwrap().tasks.remove(&task);
            assert!(job.open.remove(&task.ticket));
            self.send(Event::Finished { worker, task });
        }
        if self.machines[&worker].draining && self.machines[&worker].tasks.is_empty() {
            self.remove_machine(worker, true);
        }
    }

    fn commit_fault(&mut self) {
        let chosen = self.dice.roll(6) as usize;
        let Some((&worker, machine)) = self.machines.iter_mut().nth(chosen) else {
            let memory = 10 + self.dice.roll(200) as usize;
            return self.add_machine(memory);
        };
        let held = machine.tasks.keys().next().copied();
        match (self.dice.roll(7), held) {
            (0, _) => self.remove_machine(worker, false),
            (1, _) => {
                machine.frozen_until = machine.frozen_until.max(self.step + self.dice.roll(80))
            }
            (2, _) => {
                machine.draining = true;
                self.send(Event::Draining(worker));
            }
            (3, _) if machine.frozen_until <= self.step => self.join(worker),
            (4, Some(task)) => {
                machine.tasks.remove(&task);
                self.jobs.get_mut(&task.run).unwrap().mishaps.entry(task.ticket).or_default().1 +=
                    1;
                self.send(Event::Failed { worker, task, error: Error::Failed("fault".into()) });
            }
            (5, Some(task)) if self.jobs[&task.run].poison.is_none() => {
                self.jobs.get_mut(&task.run).unwrap().open.remove(&task.ticket);
                self.send(Event::Withdrawn(task));
            }
            _ => {
                if let Some((worker, task)) = self.late.pop() {
                    self.send(Event::Finished { worker, task });
                    self.send(Event::Failed { worker, task, error: Error::Cancelled });
                }
            }
        }
    }

    /// Finished tasks, and the deaths that bring a poisoned job to its end. Both are bounded.
    fn progress(&self) -> usize {
        let of_job = |job: &Job| {
            let deaths: usize = job.mishaps.values().map(|m| m.0.min(2 * MOST_DEATHS)).sum();
            job.submitted as usize - job.open.len() + deaths
        };
        self.jobs.values().map(of_job).sum()
    }

    fn is_finished(&self) -> bool {
        self.jobs
            .values()
            .all(|job| job.failed || job.submitted == job.total && job.open.is_empty())
    }
}

/// Gives the kinds of thing that happened.
fn simulate(seed: u64) -> BTreeSet<&'static str> {
    let (machines, jobs, late, seen) = Default::default();
    let scheduler = Scheduler::new(Duration::from_secs(10));
    let mut world =
        World { dice: Dice(seed), step: 0, scheduler, machines, next_worker: 0, jobs, late, seen };
    let (has_poison, has_faults) = (seed.is_multiple_of(3), !seed.is_multiple_of(6));
    world.add_job(has_poison);
    (0..world.dice.roll(4)).for_each(|_| world.add_machine(LARGE / 2));
    let (mut progress, mut since) = (0, 0);
    while world.step < STEPS_WITH_FAULTS || !world.is_finished() {
        world.step += 1;
        if world.step <= STEPS_WITH_FAULTS || world.progress() > progress {
            (progress, since) = (world.progress(), world.step);
        }
        assert!(world.step - since < MOST_STEPS_WITHOUT_PROGRESS, "seed {seed} is stuck");
        if world.step < STEPS_WITH_FAULTS && world.dice.roll(30) == 0 {
            world.add_job(false);
        }
        if world.step < STEPS_WITH_FAULTS && has_faults && world.dice.roll(3) == 0 {
            world.commit_fault();
        }
        if world.step.is_multiple_of(8) && world.machines.values().all(|m| m.memory < LARGE) {
            world.add_machine(LARGE);
        }
        world.drive_jobs();
        Vec::from_iter(world.machines.keys().copied())
            .into_iter()
            .for_each(|w| world.run_machine(w));
        world.send(Event::Tick);
    }
    for (&run, job) in &world.jobs {
        let has_cause =
            job.mishaps.values().any(|&(deaths, errors)| deaths >= MOST_DEATHS || errors >= 3);
        assert!(!job.failed || has_cause, "seed {seed}: run {run} failed for nothing");
        assert!(has_faults || job.failed == job.poison.is_some(), "seed {seed}: run {run}");
    }
    assert!(world.scheduler.tasks.is_empty(), "seed {seed}");
    assert!(
        world.scheduler.workers.values().all(|worker| worker.busy == 0 && worker.held.is_empty())
    );
    assert!(world.scheduler.runs.values().all(|run| run.threads == 0 && run.queue.is_empty()));
    world.seen
}

#[test]
fn thousands_of_fault_schedules_end_rightly() {
    let seen: BTreeSet<_> = (0..3000).flat_map(simulate).collect();
    assert_eq!(seen, BTreeSet::from(["copy", "failure", "guest", "timeout"]));
}
