"""A simulated human-sized genome in 8 GiB."""

from jobs_counting import CENSUS_ANSWER, KMC, KMC_TOTALS
from jobs_searching import unique
from model import Job, Side, kmerd

HUMAN = "--memory 8G human.fa"
HUMAN_OVER_CHRX = 3.1e9 / 69_999_930


def human_jobs(t: int) -> list[Job]:
    def census(arguments: str) -> Side:
        return kmerd(f"census {arguments} {HUMAN}", t, CENSUS_ANSWER)

    kmc = Side(f"kmc -hp -w -m8 -k20 -t{t} -ci1 -fm human.fa peer .", KMC_TOTALS, KMC)
    return [
        Job("census -k 20, 3.1 Gb", census("-k 20"), kmc, "kmc -w -m8", 5),
        Job(
            "census -k 7-20 --strand both, 3.1 Gb",
            census("-k 7-20 --strand both"),
            census("-k 20"),
            "-k 20",
            1 / 3,
            same_answer=False,
        ),
        Job(
            "census -k 7-20 --strand both, 3.1 Gb",
            census("-k 7-20 --strand both"),
            census("-k 20 --strand both"),
            "-k 20 --strand both",
        ),
    ] + [
        Job(
            f"unique (25,{m}), 3.1 Gb, for each base",
            unique(f"-k 25 -m {m} -o human-25-{m}.bed {HUMAN}", t),
            unique(f"-k 25 -m {m} chrx.fa", t),
            "chrx",
            1 / slower,
            same_answer=False,
            check=f"sample-check human.fa {m} human-25-{m}.bed",
            scale=HUMAN_OVER_CHRX,
        )
        for m, slower in ((1, 3), (2, 5))
    ]
