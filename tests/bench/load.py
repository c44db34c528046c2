"""Whole rating runs over HTTP, beside bare SQLite on the disk of the build folder."""

import contextlib
import json
import os
import sqlite3
import statistics
import struct
import subprocess
import sys
import tempfile
import time
import urllib.request
import zlib

from common import BUILD, moslab, verdict, write_json

RATERS, RUN, PACE = 1000, 60, 2
PACED_SECONDS, FLAT_SECONDS, PEER_SECONDS, ROUNDS = 38, 6, 2, 3
MEMORY_ROUNDS = 5
STIMULI, EARLIER_VOTES = 10_000, 1_000_000

# Finished runs, written as the server would have. `moslab backup` verifies them.
EARLIER_RUNS = f"""
PRAGMA synchronous = OFF;
BEGIN;
CREATE TEMP TABLE numbers AS WITH RECURSIVE n(n) AS
  (SELECT 0 UNION ALL SELECT n + 1 FROM n LIMIT {-(-EARLIER_VOTES // RUN)}) SELECT n FROM n;
INSERT INTO raters (study, name, simulated, ordinal, invited, token, seed, total, created_at,
  opened_at, ended_at) SELECT 1, format('r%03d', n + 1), 0, n + 1, 1, lower(hex(randomblob(16))), n,
  {RUN + 1}, 1e12, 1e12, 1e12 FROM numbers;
INSERT INTO steps (rater, position, phase, item, swapped)
  SELECT id, n, iif(n, 'test', 'instructions'), iif(n, (id * {RUN} + n) * 7919 % {STIMULI}, NULL), 0
  FROM raters CROSS JOIN (SELECT n FROM numbers LIMIT {RUN + 1});
INSERT INTO answers (rater, position, score, missed, response_ms, answered_at, viewport_width,
  viewport_height, pixel_ratio, device, focus_lost, unfit)
  SELECT rater, position, 1 + item % 3 + abs(random() % 3), 0, 500, 1e12, 1920, 970, 1, 'desktop', 0, 0
  FROM steps;
INSERT INTO tallies SELECT 1, 0, item, -1, count(*), 0, -count(*) FROM steps WHERE item NOT NULL
  GROUP BY item;
COMMIT;
"""


def picture(number):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">IIBBBBB", 16, 16, 8, 0, 0, 0, 0)
    pixels = zlib.compress((b"\0" + struct.pack(">I", number) * 4) * 16)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


class Workspace:
    def __init__(self, folder):
        self.folder, self.tokens, self.server, self.port = folder, [], None, None

    def moslab(self, *arguments):
        return moslab(*arguments, "--dir", self.folder)

    def create(self, stimuli, earlier_runs=""):
        source = f"{self.folder}-source"
        os.mkdir(source)
        for number in range(stimuli):
            with open(f"{source}/{number}.png", "wb") as file:
                file.write(picture(number))
        items = [
            {"file": f"{n}.png", "content": f"scene {n // 10}", "condition": f"filler {n % 10}"}
            for n in range(stimuli)
        ]
        study = {"name": "load", "method": "acr", "subset": RUN, "stabilization": 0, "stimuli": items}
        self.moslab("study", "create", write_json(f"{source}/study.json", study))
        with self.database() as database:
            database.executescript(earlier_runs)
        self.moslab("study", "open", "load")
        return self

    def database(self, mode="rw"):
        return contextlib.closing(sqlite3.connect(f"file:{self.folder}/moslab.db?mode={mode}", uri=True))

    def count_votes(self):
        with self.database("ro") as database:
            return database.execute("SELECT count(score) FROM answers").fetchone()[0]

    @contextlib.contextmanager
    def served(self):
        words = [f"{BUILD}/moslab", "serve", "--dir", self.folder, "--listen", "127.0.0.1:0"]
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as self.server:
            try:
                self.port = self.server.stdout.readline().split(":")[-1].strip()
                yield self
            finally:
                self.server.terminate()

    def megabytes(self, key):
        with open(f"/proc/{self.server.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith(key)) * 1024 / 1e6

    def processor_seconds(self):
        with open(f"/proc/{self.server.pid}/stat") as stat:
            return sum(map(int, stat.read().split()[13:15])) / os.sysconf("SC_CLK_TCK")

    def drive(self, pace, seconds, meanwhile=lambda raters: None):
        """The raters' figures. Every vote that they saw acknowledged must be stored."""
        wanted = RATERS + int(seconds * (pace * RATERS or 100_000) / RUN) - len(self.tokens)
        if wanted > 0:
            made = self.moslab("study", "invite", "load", "--count", wanted)
            self.tokens += [invitation["token"] for invitation in made["invitations"]]
        stored, spent = self.count_votes(), self.processor_seconds()
        os.sync()
        with tempfile.TemporaryFile("w+") as tokens:
            tokens.write("\n".join(self.tokens))
            tokens.seek(0)
            words = [f"{BUILD}/tests/bench/raters", *map(str, [self.port, RATERS, pace, seconds])]
            with subprocess.Popen(words, stdin=tokens, stdout=subprocess.PIPE) as raters:
                meanwhile(raters)
                figures = json.load(raters.stdout)
        del self.tokens[: figures["runs"]]
        votes = figures["votes"]["count"]
        if self.count_votes() - stored != votes:
            sys.exit(f"{votes} votes were acknowledged and {self.count_votes() - stored} stored,"
                     f" with {figures['errors']} connections failed or left unanswered")
        figures["rate"] = votes / figures["seconds"]
        figures["cpu_us"] = 1e6 * (self.processor_seconds() - spent) / votes
        figures["megabytes"] = self.megabytes("VmRSS")
        return figures


class Experimenter:
    """Exports, analyses and backs up in turn, for as long as people vote."""

    def __init__(self, workspace):
        self.workspace, self.seconds, self.log_megabytes = workspace, {}, 0
        self.token = workspace.moslab("token", "create", "bench")["token"]
        self.export_figures = None

    def get(self, path):
        url = f"http://127.0.0.1:{self.workspace.port}/api/v1/studies/load{path}"
        request = urllib.request.Request(url, headers={"Authorization": f"Bearer {self.token}"})
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)

    def export(self):
        before, start = self.workspace.megabytes("VmRSS"), time.monotonic()
        with self.get("/export/votes") as reply:
            size, most = len(reply.read(1)), before
            first_byte = time.monotonic() - start
            while piece := reply.read(1 << 20):
                size, most = size + len(piece), max(most, self.workspace.megabytes("VmRSS"))
        self.export_figures = self.export_figures or (size / 1e6, first_byte, most - before)

    def work(self, raters):
        tasks = {
            "export": self.export,
            "analysis": lambda: self.get("/results").read(),
            "backup": lambda: self.workspace.moslab("backup", f"{self.workspace.folder}.zip"),
            "the study's page": lambda: self.get("").read(),
        }
        time.sleep(6)  # until all have arrived
        while raters.poll() is None:
            for name, task in tasks.items():
                if raters.poll() is not None:
                    break
                start = time.monotonic()
                task()
                self.seconds.setdefault(name, time.monotonic() - start)
                log = os.path.getsize(f"{self.workspace.folder}/moslab.db-wal")
                self.log_megabytes = max(self.log_megabytes, log / 1e6)


def bare_sqlite(path):
    return float(subprocess.check_output([f"{BUILD}/tests/bench/bare_sqlite", path, str(PEER_SECONDS)]))


def report_paced(title, figures):
    votes, first = figures["votes"], figures["first_steps"]
    met = figures["errors"] == 0 and votes["p99"] <= 50
    print(f"{title}: {votes['count']} votes, {figures['complete']} whole runs, {figures['errors']} errors")
    print(f"  a vote: median {votes['median']:.1f} ms, 99% within {votes['p99']:.1f} ms,",
          f"worst {votes['worst']:.0f} ms; target 50 ms and no error: {verdict(met)}")
    print(f"  a run's first step: median {first['median']:.1f} ms, 99% within {first['p99']:.1f} ms")


def median(rounds, key):
    return statistics.median(figures[key] for figures in rounds)


def flat_out(scratch, empty, large):
    peer, small_rounds, large_rounds = [], [], []
    for number in range(ROUNDS):
        peer.append(bare_sqlite(f"{scratch}/peer-{number}.db"))
        small_rounds.append(empty.drive(0, FLAT_SECONDS))
        large_rounds.append(large.drive(0, FLAT_SECONDS))
    errors = sum(figures["errors"] for figures in small_rounds + large_rounds)
    rate, large_rate = median(small_rounds, "rate"), median(large_rounds, "rate")
    ratio, slowdown = rate / statistics.median(peer), rate / large_rate
    print(f"Flat out, median of {ROUNDS} rounds: {errors} errors")
    print(f"  {rate:.0f} durable votes a second, at {median(small_rounds, 'cpu_us'):.0f} µs of the",
          f"server's processor time each; bare SQLite {statistics.median(peer):.0f} rows:",
          f"{ratio:.2f} times; target 2: {verdict(ratio >= 2 and not errors)}")
    print(f"  in the large study {large_rate:.0f}, at {median(large_rounds, 'cpu_us'):.0f} µs:",
          f"{slowdown:.2f} times as slow; target 2: {verdict(slowdown <= 2)}")
    report_memory("empty", empty, small_rounds)
    report_memory("large", large, large_rounds)


def report_memory(name, workspace, earlier_rounds):
    """The earlier rounds filled SQLite's page cache, so growth from there on would be a leak."""
    rounds = earlier_rounds + [workspace.drive(0, FLAT_SECONDS) for _ in range(MEMORY_ROUNDS)]
    sizes, peak = [figures["megabytes"] for figures in rounds], workspace.megabytes("VmHWM")
    votes = sum(figures["votes"]["count"] for figures in rounds)
    print(f"  memory in the {name} study over {votes} votes: {', '.join(f'{mb:.0f}' for mb in sizes)} MB,",
          f"at most {peak:.0f}; target under 150, and within 10% of round {ROUNDS} from then on:",
          verdict(peak < 150 and max(sizes[ROUNDS:]) <= 1.1 * sizes[ROUNDS - 1]))


def main(scratch):
    print(f"Load: {RATERS} raters on a connection each, in runs of {RUN} votes")
    empty = Workspace(f"{scratch}/empty").create(100)
    large = Workspace(f"{scratch}/large").create(STIMULI, EARLIER_RUNS)
    with empty.served():
        report_paced("Twice a second, in an empty study", empty.drive(PACE, PACED_SECONDS))
    with large.served():
        experimenter = Experimenter(large)
        figures = large.drive(PACE, PACED_SECONDS, experimenter.work)
    report_paced(f"The same in a study of {STIMULI} stimuli and {EARLIER_VOTES} votes", figures)
    print("  meanwhile:", ", ".join(f"{name} {seconds:.1f} s" for name, seconds in experimenter.seconds.items()),
          f"; the log grew to {experimenter.log_megabytes:.0f} MB")
    size, first_byte, growth = experimenter.export_figures
    print(f"  the export of {size:.0f} MB began after {first_byte:.2f} s, and took {growth:.0f} MB of",
          f"memory; it streams: {verdict(growth < size / 4 and first_byte < experimenter.seconds['export'] / 4)}")
    with empty.served(), large.served():
        flat_out(scratch, empty, large)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="load-", dir=BUILD) as folder:
        main(folder)
