"""A class shares one server."""

import asyncio
import re

import pytest

from cmr_core.teaching.bowl import Bowl
from tests.serving import serve
from tests.students import CLASS_SIZE, QUICK_SAMPLER, attending

ACTIONS = ["Scoop", "Mark them", "Put back and mix", "Scoop again", "Reveal now"]


@pytest.fixture(scope="module")
def server():
    """Cold, so that the first thirty arrivals also race to load the plugins."""
    with serve() as running:
        yield running
        assert "Traceback" not in running.log, running.log


def all_at_once(server, lesson):
    async def teach():
        async with attending(server) as students:
            return await asyncio.gather(*(lesson(seat, student) for seat, student in enumerate(students)))

    return asyncio.run(teach())


def test_each_student_gets_results_for_their_own_counts_and_nobody_elses(server):
    # Numbers so long and so far apart that none turns up on another's page by chance.
    marked = [7_000_003 + 250_007 * seat for seat in range(CLASS_SIZE)]

    def estimate(seat, caught):
        return f"{round(marked[seat] * caught / 101):,}"

    def check(seat, student, caught):
        assert f"Petersen {estimate(seat, caught)}" in student.text
        for other in set(range(CLASS_SIZE)) - {seat}:
            for secret in (f"{marked[other]:,}", f"marked={marked[other]}", estimate(other, caught)):
                assert secret.encode() not in student.heard

    async def lesson(seat, student):
        await student.open("two-sample", marked=marked[seat], caught=5003, recaptured=101, **QUICK_SAMPLER)
        check(seat, student, 5003)
        await student.enter("Caught", 6007)
        check(seat, student, 6007)
        await student.finish()
        check(seat, student, 6007)
        assert "Bayes (collapsed" in student.text
        assert "plugin raised" not in student.text

    all_at_once(server, lesson)


def test_each_student_plays_their_own_bowl(server):
    async def lesson(seat, student):
        await student.open("classroom")
        await student.enter("Shared bowl number", 1 + seat % 3)
        await student.enter("Your guess", 700 + seat)
        for action in ACTIONS:
            await student.press(action)
        size = Bowl(number=1 + seat % 3).reveal().seen().size
        assert f"There were {size} beans.** You were {700 + seat - size} over." in student.text
        return re.search(r"\d+ scooped, \d+ marked", student.text)[0]

    assert len(set(all_at_once(server, lesson))) > CLASS_SIZE / 2
