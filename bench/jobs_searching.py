"""Mismatches: against GenMap, Bowtie and qPMS9."""

from model import Job, Side, kmerd

MASK_ANSWER = "genmap_answers.py mask-runs stdout"


def genmap(genome: str, k: int, m: int, threads: int, answer: str) -> Side:
    return Side(
        f"rm -rf index; genmap index -F {genome}-split.fa -I index;"
        f" genmap map -I index -O counts -K {k} -E {m} -T {threads} -r -fl",
        f"genmap_answers.py {answer} counts.freq16",
        ("genmap",),
    )


def unique(arguments: str, threads: int, answer: str = MASK_ANSWER, **more: str) -> Side:
    return kmerd(f"unique --format mask {arguments}", threads, answer, **more)


def unique_jobs(t: int) -> list[Job]:
    cases = [
        ("chrx", 25, 1, 180),
        ("chrx", 25, 2, 700),
        ("mtb", 25, 3, 200),
        ("pfal", 25, 1, 80),
        ("chrx", 100, 2, 25),
    ]
    return [
        Job(
            f"unique ({k},{m}), {genome}",
            unique(f"-k {k} -m {m} {genome}.fa", t),
            genmap(genome, k, m, t, "raw-runs"),
            "GenMap",
            target,
        )
        for genome, k, m, target in cases
    ]


def mappability_jobs(t: int) -> list[Job]:
    cases = [("chrx", 25, 1, 40), ("chrx", 25, 2, 150), ("chrx", 100, 2, 15), ("mtb", 150, 4, 15)]
    return [
        Job(
            f"mappability ({k},{m}), {genome}",
            kmerd(
                f"mappability --counts -k {k} -m {m} {genome}.fa",
                t,
                "genmap_answers.py track-counts stdout",
            ),
            genmap(genome, k, m, t, "raw-counts"),
            "GenMap",
            target,
        )
        for genome, k, m, target in cases
    ]


def repeat_jobs(t: int) -> list[Job]:
    def on(kind: str, arguments: str) -> Side:
        return unique(f"{arguments} {kind}.fa", t, prepare=f"repeats.py {kind} >{kind}.fa")

    return [
        Job(
            f"unique {arguments}, 10 Mb of {kind}",
            on(kind, arguments),
            on("random", arguments),
            "random sequence",
            0.1,
            same_answer=False,
        )
        for arguments in ("-k 25 -m 2", "-k 100 -m 2")
        for kind in ("poly-a", "tandem", "satellite")
    ]


def own_jobs(t: int) -> list[Job]:
    one, two = "-k 25 -m 1 chrx.fa", "-k 25 -m 2 chrx.fa"

    def tier(name: str) -> Side:
        return Side(f"KMERD_SIMD={name} {unique(one, t).command}", MASK_ANSWER, (name,))

    shards = "; ".join(unique(f"{two} --shard {i}/4 -o {i}.part", 1).command for i in range(1, 5))
    merged = Side(shards, f"kmerd merge [1-4].part >stdout; {MASK_ANSWER}")
    lengths = [unique(f"-k {k} -m 1 chrx.fa", t) for k in ("18-40", "18")]
    return [
        Job("unique (25,1), chrx", unique(one, t), unique(one, 1), "1 thread", 0.9 * t),
        Job("unique (25,2), chrx", unique(two, t), unique(two, 1), "1 thread", 0.9 * t),
        Job("unique (25,1), AVX2", tier("avx2"), tier("avx512"), "AVX-512", 0.5),
        Job("unique (25,1), chrx", unique(one, t), tier("portable"), "portable kernels"),
        Job("unique -k 18-40 -m 1, chrx", lengths[0], lengths[1], "-k 18 alone", 0.25, False),
        Job(
            "unique (25,1) --memory 200M",
            unique(f"{one} --memory 200M", t),
            unique(one, t),
            "no cap",
            0.5,
        ),
        Job(
            "unique (25,2) --memory 200M",
            unique(f"{two} --memory 200M", t),
            unique(two, t),
            "no cap",
            0.5,
        ),
        Job("unique (25,2), four shards, 1 thread", merged, unique(two, 1), "one run", 1 / 1.3),
    ] + repeat_jobs(t)


def locate_jobs(t: int) -> list[Job]:
    ours = kmerd("locate -m 2 -f primers.txt chrx.fa", t, "awk '{ print $6, $2 }' stdout | sort")
    bowtie = Side(
        f"bowtie -v 2 -a -r -p {t} -x chrx-bowtie primers.txt",
        "awk '{ print $2, $4 }' stdout | sort",
        ("bowtie",),
        f"test -f chrx-bowtie.rev.2.ebwt || bowtie-build --threads {t} chrx.fa chrx-bowtie",
    )
    return [Job("locate, 100,000 25-mers, m=2, chrx", ours, bowtie, "bowtie -v 2 -a", 1)]


def planted(length: int, d: int) -> tuple[str, str]:
    """An instance's file, and the command that makes it."""
    name = f"planted-{length}-{d}.fa"
    return name, f"kmerd simulate motif -l {length} -d {d} --seed 1 -o {name}"


def motif_jobs(t: int) -> list[Job]:
    def sides(length: int, d: int, quorum: int, threads: int = 1) -> tuple[Side, Side]:
        name, plant = planted(length, d)
        search = f"motif -l {length} -d {d} --quorum {quorum}% --strand forward {name}"
        return (
            kmerd(search, threads, "tail -n +2 stdout | cut -f 1 | sort", prepare=plant),
            Side(
                f"qpms9 {name} -l {length} -d {d} -q {quorum}",
                "grep -x '[ACGT]\\+' stdout | sort -u",
                ("qpms9",),
                plant,
            ),
        )

    cases = [(*pair, 100, 4) for pair in ((13, 4), (15, 5), (17, 6), (19, 7))]
    cases += [(*pair, 100, 3) for pair in ((15, 4), (16, 5), (18, 6), (24, 6), (28, 7), (40, 14))]
    cases += [(13, 3, 50, 3), (15, 4, 50, 3)]
    jobs = [
        Job(
            f"motif ({length},{d}), quorum {quorum}%, 1 thread",
            *sides(length, d, quorum),
            "qPMS9",
            target,
        )
        for length, d, quorum, target in cases
    ]
    return jobs + [
        Job("motif (17,6)", sides(17, 6, 100, t)[0], sides(17, 6, 100)[0], "1 thread", 0.95 * t)
    ]


def pruner_jobs(t: int) -> list[Job]:
    """Table 4.1 of the PRUNER paper, on one thread whatever `t` is."""

    def side(length: int, d: int, algorithm: str) -> Side:
        name, plant = planted(length, d)
        search = f"motif -l {length} -d {d} --strand forward --algorithm {algorithm} {name}"
        return kmerd(search, 1, prepare=plant)

    cases = [(13, 3), (13, 4), (14, 4), (15, 4), (16, 4), (16, 5), (17, 5), (18, 5), (18, 6)]
    return [
        Job(f"PRUNER-II ({n},{d})", side(n, d, "pruner2"), side(n, d, "pruner1"), "PRUNER-I")
        for n, d in cases + [(24, 6), (28, 7)]
    ]
