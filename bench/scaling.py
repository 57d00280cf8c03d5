#!/usr/bin/python3
"""Measures speedup from 1 thread to all cores, and writes scaling.tsv and scaling.svg."""

import statistics
from pathlib import Path

from environment import common_parser, enter
from model import kmerd
from timing import printed_by, time_side

PLANT = "kmerd simulate motif -l 17 -d 6 --seed 1 -o planted-17-6.fa"
JOBS = {
    "census": "census -k 31 chrx.fa",
    "count": "count -k 31 -o out.kmd chrx.fa",
    "unique": "unique -k 25 -m 2 --format mask chrx.fa",
    "motif": "motif -l 17 -d 6 --strand forward planted-17-6.fa",
}
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]  # Okabe and Ito's, for colour-blind readers
MANY_THREADS = 64
LEFT, TOP, SIDE = 60, 20, 400


def thread_counts(cores: int) -> list[int]:
    return sorted({min(2**power, cores) for power in range(cores.bit_length() + 1)})


def chart(counts: list[int], speedups: dict[str, list[float]]) -> str:
    top = max(counts[-1], *(max(curve) for curve in speedups.values()))

    def point(threads: float, speedup: float) -> tuple[float, float]:
        return LEFT + SIDE * threads / top, TOP + SIDE * (1 - speedup / top)

    def line(values: list[tuple[float, float]], style: str) -> str:
        points = " ".join("%.1f,%.1f" % point(*value) for value in values)
        return f'<polyline points="{points}" fill="none" {style}/>'

    def label(x: float, y: float, text: object, style: str = 'text-anchor="middle"') -> str:
        return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{text}</text>'

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    parts.append(line([(0, top), (0, 0), (top, 0)], 'stroke="black"'))
    parts.append(line([(1, 1), (top, top)], 'stroke="gray" stroke-dasharray="5"'))
    for count in counts:
        x, y = point(count, count)
        parts += [label(x, TOP + SIDE + 18, count), label(LEFT - 14, y + 4, count)]
    parts.append(label(LEFT + SIDE / 2, TOP + SIDE + 40, "threads"))
    parts.append(
        label(-TOP - SIDE / 2, 20, "speedup", 'text-anchor="middle" transform="rotate(-90)"')
    )
    parts.append(label(LEFT + 20, TOP + 15, "ideal (dashed)", 'fill="gray"'))
    for row, ((name, curve), colour) in enumerate(zip(speedups.items(), COLOURS), 1):
        parts.append(line(list(zip(counts, curve)), f'stroke="{colour}" stroke-width="2"'))
        parts.append(
            label(LEFT + 20, TOP + 15 + 20 * row, f"{name}: {curve[-1]:.2f}", f'fill="{colour}"')
        )
    size = f'width="{LEFT + SIDE + 20}" height="{TOP + SIDE + 50}" font-family="sans-serif"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(parts)}</svg>\n'


def shares(arguments: str, runs: int, folder: Path) -> str:
    """What many threads cannot share, with the work cut for them, over one thread's CPU time."""

    def totals(threads: int) -> list[float]:
        command = f"rm -f out.kmd stdout; kmerd --timings -t {threads} {arguments} 2>&1 >stdout"
        rows = [printed_by(command, folder).splitlines()[-1].split("\t")[1:] for _ in range(runs)]
        return [statistics.median(map(float, column)) for column in zip(*rows)]

    work = totals(1)[1]
    _, _, serial, longest, in_order = totals(MANY_THREADS)
    return f"| {arguments} | {serial / work:.1%} | {in_order / work:.1%} | {longest / work:.1%} |"


def main() -> None:
    arguments = common_parser(__doc__).parse_args()
    folder, counts = enter(arguments), thread_counts(arguments.threads)
    rows, speedups = ["job\tthreads\tseconds\tspeedup\tideal"], {}
    for name, job in JOBS.items():
        times = [
            time_side(kmerd(job, n, prepare=PLANT), arguments.runs, folder).seconds for n in counts
        ]
        speedups[name] = [times[0] / time for time in times]
        rows += [f"{name}\t{n}\t{t:.3f}\t{times[0] / t:.2f}\t{n}" for n, t in zip(counts, times)]
    (folder / "scaling.tsv").write_text("\n".join(rows) + "\n")
    (folder / "scaling.svg").write_text(chart(counts, speedups))
    print(*rows, f"\nWrote scaling.tsv and scaling.svg in {folder}\n", sep="\n")
    print("| Job | Serial part | Writing in order | Largest task |\n|---|---|---|---|")
    for job in JOBS.values():
        print(shares(job, min(arguments.runs, 3), folder), flush=True)


if __name__ == "__main__":
    main()
