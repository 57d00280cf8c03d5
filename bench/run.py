#!/usr/bin/python3
"""Times kmerd beside its peers, checks that the answers agree, and prints the ratios."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import jobs_counting
import jobs_searching
from environment import common_parser, enter
from jobs_human import human_jobs
from model import Job
from timing import Timer, Timing, printed_by

SUITES = {
    "census": jobs_counting.census_jobs,
    "count": jobs_counting.count_jobs,
    "family": jobs_counting.family_jobs,
    "unique": jobs_searching.unique_jobs,
    "mappability": jobs_searching.mappability_jobs,
    "limits": jobs_searching.own_jobs,
    "locate": jobs_searching.locate_jobs,
    "motif": jobs_searching.motif_jobs,
    "pruner": jobs_searching.pruner_jobs,
    "human": human_jobs,
}
HEADER = "| Job | kmerd | Against | Its time | Ratio | Target | Answers |\n" + "|---" * 7 + "|"


def describe(timing: Timing) -> str:
    parts = [f"{timing.seconds:.3g} s" if timing.seconds < 100 else f"{timing.seconds:.0f} s"]
    parts.append(f"{timing.peak_bytes / 2**20:.0f} MiB")
    if timing.output_bytes:
        parts.append(f"file {timing.output_bytes / 1e6:.0f} MB")
    if timing.runs == 1:
        parts.append("reused" if timing.reused else "one run")
    return ", ".join(parts)


def missing_tools(job: Job, folder: Path) -> list[str]:
    """A SIMD tier counts as a tool."""
    tiers = re.findall(r"this CPU has (.*)\)", printed_by("kmerd --version", folder))[0].split()
    return [t for t in job.ours.tools + job.other.tools if t not in tiers and not shutil.which(t)]


def run_job(job: Job, timer: Timer) -> bool:
    """Prints the job's row, and returns False if the answers differ."""
    if missing := missing_tools(job, timer.folder):
        print(f"| {job.name} | | {job.other_name} | no {missing[0]} here | | | |", flush=True)
        return True
    ours, other = timer.measure(job.ours), timer.measure(job.other)
    ratio = other.seconds / ours.seconds * job.scale
    target = f"{job.at_least:.3g}{' SHORT' * (ratio < job.at_least)}" if job.at_least else ""
    agree = not job.same_answer or ours.answers[job.ours.answer] == other.answers[job.other.answer]
    verdict = "" if not job.same_answer else "same" if agree else "DIFFERENT"
    if job.check:
        checked = subprocess.run(
            job.check, shell=True, cwd=timer.folder, stdout=subprocess.PIPE, text=True
        )
        agree, verdict = checked.returncode == 0, checked.stdout.strip().split("\n")[-1]
    cells = [job.name, describe(ours), job.other_name, describe(other), f"{ratio:.3g}", target]
    print(f"| {' | '.join(cells)} | {verdict} |", flush=True)
    return agree


def main() -> int:
    parser = common_parser(__doc__)
    parser.add_argument("suites", nargs="*", help=f"of {' '.join(SUITES)} (default: all)")
    parser.add_argument("--only", default="", help="a regular expression for the jobs' rows")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {' '.join(unknown)}")
    jobs = [
        job
        for suite in arguments.suites or SUITES
        for job in SUITES[suite](arguments.threads)
        if re.search(arguments.only, f"{job.name} {job.other_name}")
    ]
    answers: dict[str, set[str]] = {}
    for job in jobs:
        for side in (job.ours, job.other) if job.same_answer else ():
            answers.setdefault(side.command, set()).add(side.answer)
    timer = Timer(enter(arguments), arguments.runs, answers)
    print(HEADER)
    return 0 if all([run_job(job, timer) for job in jobs]) else 1


if __name__ == "__main__":
    sys.exit(main())
