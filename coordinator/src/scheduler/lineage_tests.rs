//! Graphs of tasks whose results stay on workers, under seeded faults.
//!
//! The books here follow the commands alone. No task may be given out while one of its inputs is
//! nowhere, every graph must be finished, and no pieces may be left behind.

use super::faults::SILENCE;
use super::simulation::Dice;
use super::*;
use std::collections::BTreeSet;

const RUN: RunId = 7;

#[derive(Default)]
struct Machine {
    /// Its tasks, each with the workers that it fetches from.
    tasks: BTreeMap<u64, Vec<WorkerId>>,
    pieces: BTreeSet<u64>,
}

struct World {
    scheduler: Scheduler,
    now: Duration,
    machines: BTreeMap<WorkerId, Machine>,
    inputs: Vec<Vec<u64>>,
    stored: BTreeSet<u64>,
    /// How often each task has finished.
    runs: BTreeMap<u64, usize>,
}

fn task(ticket: u64) -> TaskId {
    TaskId { run: RUN, ticket }
}

impl World {
    fn new() -> Self {
        let (now, machines, inputs, stored, runs) = Default::default();
        Self { scheduler: Scheduler::new(Duration::MAX), now, machines, inputs, stored, runs }
    }

    fn send(&mut self, event: Event) {
        for command in self.scheduler.handle(self.now, event) {
            match command {
                Command::Assign { worker, task: TaskId { ticket, .. }, .. } => {
                    let holder = |&input: &u64| {
                        let holder = self.scheduler.holder(task(input));
                        let is_held =
                            holder.is_some_and(|h| self.machines[&h].pieces.contains(&input));
                        assert!(
                            is_held || self.stored.contains(&input),
                            "input {input} is nowhere"
                        );
                        holder
                    };
                    let sources = self.inputs[ticket as usize].iter().filter_map(holder).collect();
                    assert!(
                        self.machines
                            .get_mut(&worker)
                            .unwrap()
                            .tasks
                            .insert(ticket, sources)
                            .is_none()
                    );
                }
                Command::Cancel { worker, task } => {
                    let machine = self.machines.get_mut(&worker).unwrap();
                    assert!(
                        machine.tasks.remove(&task.ticket).is_some()
                            ^ machine.pieces.remove(&task.ticket)
                    );
                }
                other => panic!("{other:?}"),
            }
        }
    }

    fn join(&mut self, worker: WorkerId) {
        self.machines.insert(worker, Machine::default());
        self.send(Event::Joined { worker, name: worker.to_string(), threads: 1, memory: 100 });
    }

    fn lose(&mut self, worker: WorkerId) {
        self.machines.remove(&worker);
        self.send(Event::Lost { worker, on_purpose: true });
    }

    fn submit(&mut self, inputs: Vec<u64>, place: Option<Place>) {
        let links = Links {
            inputs: inputs.iter().map(|&input| (input, 10)).collect(),
            place,
            ..Links::default()
        };
        let (task, needs) = (task(self.inputs.len() as u64), Needs::default());
        self.inputs.push(inputs);
        self.send(Event::Submitted { task, name: "task".into(), rank: 0, needs, links });
    }

    /// The worker's first task ends, and the worker keeps its pieces.
    fn finish(&mut self, worker: WorkerId) {
        let machine = self.machines.get_mut(&worker).unwrap();
        let Some((ticket, sources)) = machine.tasks.pop_first() else { return };
        machine.pieces.insert(ticket);
        assert!(sources.iter().all(|source| self.machines.contains_key(source)), "it would hang");
        *self.runs.entry(ticket).or_default() += 1;
        self.send(Event::Kept { worker, task: task(ticket) });
    }

    fn finish_all(&mut self) {
        while let Some((&worker, _)) = self.machines.iter().find(|(_, m)| !m.tasks.is_empty()) {
            self.finish(worker);
        }
    }

    fn commit_fault(&mut self, worker: WorkerId, dice: &mut Dice) {
        let machine = self.machines.get_mut(&worker).unwrap();
        match (dice.roll(4), machine.pieces.first().copied(), machine.tasks.first_key_value()) {
            (0, ..) => self.lose(worker),
            (1, Some(ticket), _) => {
                self.stored.insert(ticket);
                self.send(Event::Stored(task(ticket)));
            }
            (2, _, Some((&ticket, _))) => {
                machine.tasks.remove(&ticket);
                let inputs = Vec::from_iter(self.inputs[ticket as usize].first().copied());
                self.stored.retain(|stored| !inputs.contains(stored));
                self.send(Event::Missing { worker, task: task(ticket), inputs });
            }
            _ => {
                self.now += SILENCE;
                let others = Vec::from_iter(self.machines.keys().copied().filter(|&w| w != worker));
                others.into_iter().for_each(|other| self.send(Event::Heard(other)));
                self.send(Event::Tick);
                self.send(Event::Heard(worker));
            }
        }
    }
}

#[test]
fn every_graph_is_finished_whatever_is_lost() {
    let mut repeats = 0;
    for seed in 0..1500 {
        let (mut world, mut dice) = (World::new(), Dice(seed));
        for step in 1..120 {
            let chosen = world.machines.keys().nth(dice.roll(4) as usize).copied();
            match (dice.roll(8), chosen) {
                (_, None) => world.join(step),
                (0, Some(worker)) => world.commit_fault(worker, &mut dice),
                (1..4, _) => {
                    let done = Vec::from_iter(world.runs.keys().copied());
                    world.submit(done.into_iter().filter(|_| dice.roll(5) == 0).collect(), None);
                }
                (_, Some(worker)) => world.finish(worker),
            }
        }
        world.join(1000);
        world.finish_all();
        assert_eq!(world.runs.len(), world.inputs.len(), "seed {seed}");
        repeats += world.runs.values().filter(|&&count| count > 1).count();
        world.send(Event::RunEnded(RUN));
        assert!(world.machines.values().all(|machine| machine.pieces.is_empty()), "seed {seed}");
    }
    assert!(repeats > 1000, "{repeats}");
}

#[test]
fn a_death_costs_only_what_the_worker_alone_held_and_another_task_needs() {
    let mut world = World::new();
    world.join(1);
    (0..3).for_each(|_| world.submit(vec![], None));
    world.finish_all();
    world.stored.insert(0);
    world.send(Event::Stored(task(0)));
    world.lose(1);
    world.join(2);
    world.submit(vec![0, 1], None);
    world.finish_all();
    assert_eq!(Vec::from_iter(world.runs), [(0, 1), (1, 2), (2, 1), (3, 1)]);
}

#[test]
fn a_result_of_an_earlier_run_is_made_again_only_for_a_reader() {
    let mut world = World::new();
    world.join(1);
    (0..2).for_each(|_| world.submit(vec![], Some(Place::Lost)));
    world.submit(vec![1], None);
    world.finish_all();
    assert_eq!(Vec::from_iter(world.runs), [(1, 1), (2, 1)]);
}

#[test]
fn a_task_goes_to_the_idle_worker_that_has_most_of_its_inputs() {
    let mut world = World::new();
    (1..=3).for_each(|worker| world.join(worker));
    (0..3).for_each(|_| world.submit(vec![], None));
    world.finish_all();
    world.submit(vec![0, 2, 2], None);
    assert!(world.machines[&3].pieces.contains(&2) && world.machines[&3].tasks.contains_key(&3));
}
