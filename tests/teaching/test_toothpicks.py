import numpy as np
import pytest

from cmr_core.teaching.toothpicks import MARKED, MOST_DRAWS, Box


def test_draws_are_the_same_one_by_one_or_all_at_once():
    box = Box(seed=3)
    assert box.draw(1).draw(9).marks.tolist() == box.draw(110).marks[:10].tolist()
    assert box.draw(10**6).drawn == MOST_DRAWS


def test_the_size_is_hidden_until_the_reveal_and_sets_the_share_of_marks():
    boxes = [Box(seed=seed).draw(MOST_DRAWS) for seed in range(50)]
    assert all(box.size is None for box in boxes)
    assert np.mean([box.marks.mean() * box.reveal().size for box in boxes]) == pytest.approx(MARKED, rel=0.02)


@pytest.mark.parametrize("drawn", [30, 50, 137, MOST_DRAWS])
def test_running_samples_go_from_the_first_mark_to_the_latest_draw(drawn):
    box = Box(seed=3).draw(drawn)
    samples = box.running_samples()
    assert (samples[0].caught, samples[-1].caught) == (box.marks.argmax() + 1, drawn)
    assert all(data.replacement and data.recaptured == box.marks[: data.caught].sum() for data in samples)
    assert Box(seed=3).running_samples() == []
