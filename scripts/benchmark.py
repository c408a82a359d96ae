"""Measures the tables of docs/performance.md, which also gives the method, and prints them as Markdown.

All data is simulated. It needs Linux, to hold processes to their cores, and 5 GB of scratch space.
"""

# A child's peak memory is at least its parent's, so this script imports nothing large.
import argparse
import csv
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent
CPUS = sorted(os.sched_getaffinity(0))
# Commands are repeated until they have run this often or this long.
MOST_REPEATS, ENOUGH_S = 15, 120.0
BATCH = 5

Argument = str | int | Path
Command = list[Argument]
# A header, and then the rows.
Table = Iterator[list[str]]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def median(costs: list[Cost]) -> Cost:
    """The median time, with the highest peak of memory."""
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def seconds(cost: Cost) -> str:
    return f"{cost.seconds:.{3 if cost.seconds < 1 else 2 if cost.seconds < 10 else 1}f}"


def times(slower: Cost, faster: Cost) -> str:
    return f"{slower.seconds / faster.seconds:.1f}x"


@dataclass
class Bench:
    binary: Path
    release_1: Path | None
    scratch: Path
    cores: int
    by_processor_time: bool

    @property
    def core_counts(self) -> list[int]:
        return sorted({1, self.cores})

    def once(self, *command: Argument, cores: int | None = None) -> Cost:
        """Runs a command that may use only the first `cores` cores, as may any process that it starts."""
        words = [str(word) for word in command]
        environment = os.environ | {
            "PYTHONPATH": str(SCRIPTS),
            "OPENBLAS_NUM_THREADS": "1",
            # Without cached bytecode, a peer would spend seconds on compiling MNE at every start.
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(self.scratch / "bytecode"),
        }
        os.sched_setaffinity(0, CPUS[: cores or self.cores])
        with tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=errors, env=environment)
            _, status, usage = os.wait4(process.pid, 0)
            elapsed = time.perf_counter() - start
            if status:
                errors.seek(0)
                sys.exit(f"{' '.join(words)} failed:\n{errors.read()}")
        busy = usage.ru_utime + usage.ru_stime
        return Cost(busy if self.by_processor_time else elapsed, usage.ru_maxrss * 1024 / 1e6)

    def in_turns(
        self, commands: list[Command], cores: int | None = None, enough_s: float = ENOUGH_S
    ) -> list[Cost]:
        """Each command's median. They take turns, so that a slow spell of the machine meets them alike.

        The folder `out` is removed before each run.
        """
        costs: list[list[Cost]] = [[] for _ in commands]
        while len(costs[0]) < MOST_REPEATS and sum(cost.seconds for own in costs for cost in own) < enough_s:
            for command, own in zip(commands, costs, strict=True):
                shutil.rmtree(self.out, ignore_errors=True)
                own.append(self.once(*command, cores=cores))
        return [median(own) for own in costs]

    def oddball(self, *arguments: Argument) -> Command:
        return [self.binary, *arguments, "--out", self.out]

    def ours(self, *arguments: Argument, enough_s: float) -> Cost:
        return self.in_turns([self.oddball(*arguments)], enough_s=enough_s)[0]

    @property
    def out(self) -> Path:
        return self.scratch / "out"

    def emptied(self, name: str) -> Path:
        shutil.rmtree(self.scratch / name, ignore_errors=True)
        return self.scratch / name

    def simulate(self, headset: str, *options: Argument, name: str = "study") -> Path:
        """A study that the peers can read too: they know no responses and no built-in headsets."""
        folder = self.emptied(name)
        self.once(self.binary, "simulate", "--headset", headset, "--out", folder, *options)
        shutil.copy(SCRIPTS.parent / "crates/ingest/headsets" / f"{headset}.toml", folder / "headset.toml")
        study = folder / "study.toml"
        text = study.read_text().replace(f'headset = "{headset}"', 'headset = "headset.toml"')
        study.write_text(re.sub(r"\[responses\]\n(.+\n)+", "", text))
        os.sync()
        return study

    @cached_property
    def paper_study(self) -> Path:
        return self.simulate("biosemi", name="paper")

    def pools(self, study: Path) -> list[Path]:
        self.once(self.binary, "preprocess", study, "--out", study.parent)
        return sorted((study.parent / "pools").glob("*.h5"))


class Calibration:
    """Simulated pools, and a calibration on them in the bench's folder `out`."""

    def __init__(self, bench: Bench, channels: int, epochs: int, sources: int, items: int = 0) -> None:
        self.bench, self.folder = bench, bench.emptied("pools")
        sizes = channels, epochs, sources, "--items", items
        bench.once(sys.executable, SCRIPTS / "simulated_pools.py", self.folder, *sizes)
        self.labels = (self.folder / "labels.txt").read_text().split()
        os.sync()

    def start(self, binary: Path, cores: int | None = None) -> Cost:
        sources = sorted((self.folder / "sources").glob("*.h5"))
        command: Command = [
            binary,
            "calibrate",
            "start",
            self.bench.out,
            "--target",
            self.folder / "new.h5",
        ]
        command += ["--ignore-labels", "--batch", BATCH]
        if sources:
            command += ["--sources", *sources]
        return self.bench.in_turns([command], cores, enough_s=8)[0]

    def run(self, command: str, *arguments: Argument, cores: int | None = None) -> Cost:
        bench = self.bench
        return bench.once(bench.binary, "calibrate", command, bench.out, *arguments, cores=cores)

    def true_answers(self) -> list[tuple[int, str]]:
        """The open queries' epochs, with their labels."""
        with (self.bench.out / "queries.csv").open(encoding="utf-8-sig") as queries:
            epochs = [int(query["epoch"]) for query in csv.DictReader(queries)]
        return [(epoch, "target" if self.labels[epoch] == "1" else "nontarget") for epoch in epochs]

    def round_by_set(self, cores: int) -> Cost:
        """The slowest of the answers to one batch."""
        costs = [self.run("set", *answer, cores=cores) for answer in self.true_answers()]
        return max(costs, key=lambda cost: cost.seconds)

    def round_by_file(self, cores: int | None = None) -> Cost:
        file = self.folder / "answers.csv"
        file.write_text(
            "epoch,label\n" + "".join(f"{epoch},{label}\n" for epoch, label in self.true_answers())
        )
        return self.run("answer", file, cores=cores)


def peers(bench: Bench) -> Table:
    study = bench.paper_study
    yield ["Work", "Peer", "Cores", "oddball (s)", "Peer (s)", "Ratio"]

    def row(work: str, peer: str, cores: int, arguments: Command, script: Command) -> list[str]:
        """The script has one worker process on each core."""
        commands: list[Command] = [
            bench.oddball(*arguments),
            [sys.executable, "-m", *script, "--cores", cores],
        ]
        ours, theirs = bench.in_turns(commands, cores)
        return [work, peer, str(cores), seconds(ours), seconds(theirs), times(theirs, ours)]

    # These two fill the cache of bytecode.
    bench.once(sys.executable, "-m", "reference.paper", study, "--runs", 0, "--cores", bench.cores)
    bench.once(sys.executable, "-m", "reference.baselines", "--help")
    paper: Command = ["reference.paper", study]
    for cores in bench.core_counts:
        yield row("`preprocess`", "MNE and SciPy", cores, ["preprocess", study], [*paper, "--runs", 0])
    for cores in bench.core_counts:
        run: Command = ["run", study, "--algorithms", "war,astl"]
        yield row("`run --algorithms war,astl`", "MNE and NumPy", cores, run, paper)
    pools = bench.pools(study)
    for algorithm in ("bl1", "bl2"):
        evaluate: Command = ["evaluate", *pools, "--algorithms", algorithm, "--runs", 5]
        script: Command = ["reference.baselines", *pools, "--algorithm", algorithm, "--runs", 5]
        yield row(
            f"`evaluate --algorithms {algorithm} --runs 5`", "scikit-learn", bench.cores, evaluate, script
        )


def default_run(bench: Bench) -> Table:
    options: dict[str, Command] = {
        "`war,astl`": ["--algorithms", "war,astl"],
        "The paper's four: `bl1,bl2,war,astl`": ["--algorithms", "bl1,bl2,war,astl"],
        "The default: those and `astl-plus`": [],
    }
    costs = bench.in_turns([bench.oddball("run", bench.paper_study, *own) for own in options.values()])
    yield ["Algorithms of `run`", "Time (s)", "Against `war,astl`"]
    for name, cost in zip(options, costs, strict=True):
        yield [name, seconds(cost), times(cost, costs[0])]


def calibration(bench: Bench) -> Table:
    session = Calibration(bench, channels=128, epochs=1000, sources=7)
    yield ["`calibrate`", "Cores", "Time (s)", "Compared with `start`"]
    for cores in bench.core_counts:
        old = session.start(bench.release_1, cores) if bench.release_1 else None
        start = session.start(bench.binary, cores)
        yield ["`start`", str(cores), seconds(start), "100%"]
        for name, costs in {
            "`set`, the slowest of a batch": [session.round_by_set(cores) for _ in range(3)],
            "`answer`, with a file of one batch": [session.round_by_file(cores) for _ in range(3)],
            "`status`": [session.run("status", cores=cores) for _ in range(MOST_REPEATS)],
        }.items():
            cost = median(costs)
            yield [name, str(cores), seconds(cost), f"{cost.seconds / start.seconds:.1%}"]
        if old:
            yield ["`start` of release 1", str(cores), seconds(old), times(old, start)]


def rounds(bench: Bench) -> Table:
    yield ["Channels", "Epochs", "Items", "Sources", "First model (s)", "A round (s)", "Peak memory (MB)"]
    for channels, epochs, items, sources in [
        (21, 270, 0, 0),
        (21, 270, 0, 13),
        (21, 20_000, 4000, 0),
        (64, 20_000, 4000, 0),
    ]:
        session = Calibration(bench, channels, epochs, sources, items)
        first = session.start(bench.binary)
        later = median([session.round_by_file() for _ in range(10 if epochs < 1000 else 3)])
        sizes = [str(channels), f"{epochs:,}", f"{items:,}" if items else "none", str(sources)]
        yield [*sizes, seconds(first), seconds(later), f"{max(first.megabytes, later.megabytes):.0f}"]


def write_long_recording(short: Path, long: Path, speed_up: int, repeats: int) -> None:
    """Writes a BDF again with records `speed_up` times as short, `repeats` times over."""
    with short.open("rb") as source, long.open("wb") as out:
        head = bytearray(source.read(256))
        head[236:252] = f"{int(head[236:244]) * repeats:<8}{1 / speed_up:<8}".encode()
        out.write(head + source.read(int(head[184:192]) - 256))
        start = source.tell()
        for _ in range(repeats):
            source.seek(start)
            shutil.copyfileobj(source, out)
    os.sync()


def memory(bench: Bench) -> Table:
    # 30 minutes at 512 Hz with a stimulus every 8 s, played four times as fast and 16 times over.
    study = bench.simulate("biosemi", "--subjects", 1, "--stimuli", 225, "--interval", 8)
    long = study.with_name("long.bdf")
    write_long_recording(study.with_name("s01.bdf"), long, speed_up=4, repeats=16)
    with long.open("rb") as file:
        labels = file.read(256 + 72 * 16)[256:].decode().split()
    paper = tomllib.loads(study.with_name("headset.toml").read_text())["channels"]
    text = study.read_text().replace("s01.bdf", long.name)
    yield ["Channels kept", "Time (s)", "Peak memory (MB)"]
    for channels in (paper, labels):
        study.write_text(f"channels = {channels}\n{text}")
        cost = bench.ours("preprocess", study, enough_s=4)
        yield [str(len(channels)), seconds(cost), f"{cost.megabytes:.0f}"]


def scale(bench: Bench) -> Table:
    studies: dict[str, list[Argument]] = {
        "6 subjects, 270 epochs, 9 minutes": ["--subjects", 6],
        "10x the length": ["--subjects", 6, "--interval", 20],
        "10x the length and the epochs": ["--subjects", 6, "--stimuli", 2700],
        "The same, as 270 items shown 10 times": ["--subjects", 6, "--repeats", 10],
        "10x the subjects": ["--subjects", 60],
    }
    groups = ["war,astl", "astl-plus", "bl1,bl2"]
    names = ["preprocess", *groups]
    yield ["Study", *(f"`{name}` ({unit})" for name in names for unit in ("s", "MB"))]
    for name, options in studies.items():
        study = bench.simulate("abm", *options)
        pools = bench.pools(study)
        costs = [bench.ours("preprocess", study, enough_s=2)]
        # One run, as a small study repeats its splits and those are computed once.
        costs += [bench.ours("evaluate", *pools, "--algorithms", g, "--runs", 1, enough_s=2) for g in groups]
        yield [name, *(cell for cost in costs for cell in (seconds(cost), f"{cost.megabytes:.0f}"))]


SECTIONS: dict[str, Callable[[Bench], Table]] = {
    "peers": peers,
    "run": default_run,
    "calibration": calibration,
    "rounds": rounds,
    "memory": memory,
    "scale": scale,
}


def markdown(table: Table) -> Iterator[str]:
    for at, cells in enumerate(table):
        yield f"| {' | '.join(cells)} |\n"
        if at == 0:
            yield "|---" * len(cells) + "|\n"


def replace(page: Path, pattern: str, new: str) -> None:
    text, found = re.subn(pattern, lambda _: new, page.read_text())
    if found != 1:
        sys.exit(f"{page} has {found} places for this, and must have one:\n{new}")
    page.write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build of oddball")
    parser.add_argument("--release-1", type=Path, metavar="BINARY", help="a release build of release 1")
    parser.add_argument("--only", default=",".join(SECTIONS), help="some of the sections %(default)s")
    parser.add_argument("--cores", type=int, default=len(CPUS), help="by default all")
    parser.add_argument("--processor-time", action="store_true", help="in place of elapsed time")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="also replace the tables of this page")
    parser.add_argument("--scratch", type=Path, metavar="DIR", help="by default the temporary folder")
    args = parser.parse_args()
    if unknown := set(args.only.split(",")) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)}. Choose from {', '.join(SECTIONS)}.")
    if not 1 <= args.cores <= len(CPUS):
        parser.error(f"--cores must be from 1 to {len(CPUS)}.")
    for binary in filter(None, (args.binary, args.release_1)):
        if not binary.is_file():
            parser.error(f"{binary} is no file. Build it with `cargo build --release`.")

    clock = "processor" if args.processor_time else "elapsed"
    load = f"The machine's load was {os.getloadavg()[0]:.1f} at the start."
    conditions = f"The tables give {clock} time with `--cores {args.cores}`. {load}"
    print(conditions)
    if args.update:
        replace(args.update, "The tables give .*", conditions)
    with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
        release_1 = args.release_1 and args.release_1.resolve()
        bench = Bench(args.binary.resolve(), release_1, Path(scratch), args.cores, args.processor_time)
        for section in args.only.split(","):
            print(f"\n## {section}\n")
            lines = []
            for line in markdown(SECTIONS[section](bench)):
                print(line, end="", flush=True)
                lines.append(line)
            if args.update:
                replace(args.update, re.escape(lines[0]) + r"(\|.*\n)+", "".join(lines))


if __name__ == "__main__":
    main()
