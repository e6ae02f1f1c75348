import math
from fractions import Fraction

import pytest

from culm import Garden, InputError
from culm.instances.formats.rules_input import read_rules
from culm.instances.theory.expressions import read_expression
from culm.kernels.batch.candidates import SCALE, batch_of
from culm.search.scoring.objective import HEADROOM, less_bound

RULES, GARDEN = read_rules("reduce-fastest:3/2", processors=2), Garden(((1, 4), (3, 1)), 8)
VALUES = {
    "4 - fastest": "7/2",
    "4\xa0– 2·fastest": "3",
    "0.1 + 0.2": "3/10",
    "x + P / n - slowest * total": "121/64",
    "1 + H(n - 1)": "17/6",
    "log2(n) + sqrt(n) + ln(1)": "4",
    "-2^2 + n**-1": "-15/4",
    "max(floor(x), min(ceil(x), 7))": "2",
    "250%": "5/2",
}


@pytest.mark.parametrize("text", VALUES)
def test_rational_values_are_exact_and_the_batches_steer_by_them(text):
    assert read_expression(text).at(RULES, GARDEN) == Fraction(VALUES[text])
    batch = batch_of([[(1, SCALE // 2), (3, SCALE // 8)]], 1)
    less_bound(batch, read_expression(text), RULES)
    assert HEADROOM - batch["peak"][0] / SCALE == pytest.approx(float(Fraction(VALUES[text])), abs=1e-6)


def test_irrational_values_are_rounded_up_by_a_hair():
    def value(text):
        return read_expression(text).at(RULES, GARDEN)

    assert 0 < value("sqrt(2)") ** 2 - 2 < 1e-45 and 0 < 2 - value("-sqrt(2)") ** 2 < 1e-45
    assert 0 < value("2^(1/3)") ** 3 - 2 < 1e-45 and value("log2(3)") == pytest.approx(math.log2(3))
    assert 0 < value("H(2500)") - sum(Fraction(1, k) for k in range(1, 2501)) < 1e-15


@pytest.mark.parametrize("text", ["1 / (n - 4)", "ln(n - 4)", "sqrt(-n)", "9^9^9^9"])
def test_a_bound_may_have_no_value(text):
    assert read_expression(text).at(RULES, GARDEN) is None


@pytest.mark.parametrize(
    "text", ["open('ran', 'w')", "n.real", "[1][0]", "2n", "m + 1", "log(n)", "(" * 300, "", "True"]
)
def test_nothing_else_is_read(tmp_path, text):
    with pytest.raises(InputError):
        read_expression(text)
    assert not (tmp_path / "ran").exists()
