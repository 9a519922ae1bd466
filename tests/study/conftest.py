import textwrap

import pytest


@pytest.fixture
def plugin(drop_in):
    """`plugin(source)` drops in one plugin file, with the usual imports."""
    return lambda source: drop_in("mine", "import math, os, time\n" + textwrap.dedent(source))
