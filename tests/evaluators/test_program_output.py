import math

import numpy as np
import pytest

from manypeaks._evaluators.program_output import decoded, read_answer


@pytest.mark.parametrize(
    ("output", "value"),
    [
        (b"reading mesh 3\nstep 1 of 2\n  1.5\n", 1.5),
        (b"\xef\xbb\xbf1.5\r\n\r\n", 1.5),
        ("log\r\n1.5\r\n".encode("utf-16"), 1.5),
        (b"Temp\xe9rature\n1.5", 1.5),
        (b" -0.15D+01\n", -1.5),
        (b"0.15-101", 0.15e-101),
        (b"1,5\n", 1.5),
        ("−1.5".encode(), -1.5),
        (b"[1] 1.5\n", 1.5),
        (b"[1.5]\n", 1.5),
        (b"\x1b[32m1.5\x1b[0m\n", 1.5),
        (b"start\nf(x) = 1.5\n", 1.5),
        (b"1.5\ntime: 0.2\ndone\n", 1.5),
        (b"NaN", math.nan),
        (b"-nan(ind)", math.nan),
        (b"-Infinity", -math.inf),
    ],
)
def test_answers_as_programs_print_them(output, value):
    np.testing.assert_equal(read_answer(decoded(output), several=False), [value])


@pytest.mark.parametrize("text", ["", "done", "solver failed: 3", "step 3", "1_000", "*****"])
def test_other_output_is_no_answer(text):
    assert read_answer(text, several=False) is None


@pytest.mark.parametrize("text", ["1.5 -2", "1.5,-2", "[1.5, -2]", "1,5;-2", "1,5\t-2"])
def test_several_values_for_roots(text):
    assert read_answer(text, several=True) == [1.5, -2]
