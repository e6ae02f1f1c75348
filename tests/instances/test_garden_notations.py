"""Gardens from other programs: read rightly, or with a note, or not at all."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest

from culm import Garden, InputError
from culm.instances.formats.garden_input import read_garden, read_weights

pytestmark = pytest.mark.filterwarnings("error")
TENTHS = Garden(((1, 5), (1, 3), (1, 2)), 10)
SLACK = Garden(TENTHS.classes, 20)
TIERS = Garden(((2, 5), (5, 3)), 25)
READ = {
    TENTHS: [
        *("\\frac{1}{2}\n\\frac{3}{10}\n\\frac{1}{5}", r"$\left(\tfrac12, \dfrac{3}{10},\; \nicefrac{1}{5}\right)$"),
        *(r"\{5, 3, 2\}", r"\[ h = (50\%, 30\%, 20\%) \]", r"5 & 3 & 2 \\", "½ 3/10 ⅕", "½\n³⁄₁₀\n⅕", ["½", 0.3, "⅕"]),
        *("rates = [0.5, 0.3, 0.2]", "rates = [5, 3, 2]", "w = np.array([5, 3, 2])", "weights: 5 3 2", "{5, 3, 2}"),
        *("rates = [\n    0.5,\n    0.3,\n    0.2,\n]", ">>> rates\narray([0.5, 0.3, 0.2])", "Out[7]: [5, 3, 2]"),
        *("tensor([0.5000, 0.3000, 0.2000])", "[Decimal('0.5'), Fraction('3/10'), 0.2]", "[[5]\n [3]\n [2]]"),
        *("[1] 5 3 2", "> x\n[1] 0.5 0.3\n[3] 0.2", "x <- c(5L, 3L, 2L)", "  weight\n1      5\n2      3\n3      2"),
        *("3-element Vector{Int64}:\n 5\n 3\n 2", "1×3 Matrix{Float64}:\n 0.5  0.3  0.2", "Float32[0.5, 0.3, 0.2]"),
        *("julia> h\n3-element Vector{Rational{Int64}}:\n 1//2\n 3//10\n 1//5", "Rational{Int64}[1//2, 3//10, 1//5]"),
        *("w = [5 3 2];  % the weights", "[5; 3; 2]", "[5 3 2]'", "ans =\n\n     5     3     2\n", "h =\n 5\n 3\n 2"),
        *("x =\n\n  Columns 1 through 2\n\n  5  3\n\n  Column 3\n\n  2", "1.0e-01 *\n\n 5.0000 3.0000 2.0000"),
        *("Out[3]= {1/2, 3/10, 1/5}", "{0.5`, 3.*^-1, Rational[1, 5]}", "- 5\n- 3\n- 2", "(1/2), (3/10), (1/5)"),
        *(
            "0    5\n1    3\n2    2\ndtype: int64",
            "a  0.5\nb  0.3\nc  0.2\nName: rate, dtype: float64",
            "0 5\n1 3\n2 2",
        ),
        *(",weight\n0,5\n1,3\n2,2", "rate (%)\n50\n30\n20", "Rates in percent\n50 30 20", "rate (per day)\n.5\n.3\n.2"),
        *("name;Rate [‰]\na;500\nb;300\nc;200", "id,rate_pct\n1,50\n2,30%\n3,20", "weight,5,3,2", "rate (%): 50 30 20"),
        *("numerator,denominator\n1,2\n3,10\n1,5", "name,weight\na,5\nb,3\nc,2\nTotal,10", "name,rate\na,½\nb,.3\nc,⅕"),
        *(
            "5 3 2 over scale 10",
            '"","x"\n"1",5\n"2",3\n"3",2',
            ",0\n0,0.5\n1,0.3\n2,0.2",
            "Share (%)\n50\n30\n20",
            "Weights of my garden:\n5 3 2",
            "garden: 5 3 2",
            '{"rates (%)": [50, 30, 20]}',
        ),
    ],
    SLACK: [
        *("5 3 2 over scale 20", "garden   5 3 2 over scale 20 (3 bamboo)", "5 3 2 --scale 20", "c(5, 3, 2) / 20"),
        "backlog  1/2 = 0.500000\npeak     bamboo 0 at step 2\ngarden   5 3 2 over scale 20 (3 bamboo)",
        *("weight,denominator\n5,20\n3,20\n1,10", "rate (%)\n25\n15\n10", "np.array([5, 3, 2]) / 20"),
        *("$5$, $3$, $2$; scale $20$", '{"weights": [5, 3, 2], "denominator": 20}', "w = [5, 3, 2]\nscale = 20"),
        [{"weight": weight, "scale": 20} for weight in (5, 3, 2)],
    ],
    TIERS: [
        *(
            "[5]*2 + [3]*5",
            "w = 2 * [5, 3] + [3] * 3",
            "(0.2,)*2 + (3/25,)*5",
            "[5, 5] + [3]*5",
            r"2 \times 5, 5 \times 3",
        ),
        *("c(rep(5, 2), rep(3, times = 5))", "[fill(5, 2); fill(3, 5)]", "counts = [2, 5]\nweights = [5, 3]"),
        *("weight,number of bamboo\n5,2\n3,5", "# of bamboo,weight\n2,5\n5,3", "Weight\tNo. of cups\n5\t2\n3\t5"),
        *(
            "count,2,5\nweight,5,3",
            "   count  weight\n0      2       5\n1      5       3",
            "2x5\n5x3",
            "count,rate（％）\n２,20\n5,12",
        ),
        "\\begin{tabular}{rr}\n\\hline\n"
        "Count & Rate \\\\\n\\hline\n2 & $\\frac{1}{5}$ \\\\\n5 & 0.12 \\\\\n\\end{tabular}",
        *("| count | weight |\n|---|---|\n| 2 | 5 |\n| 5 | 3 |", '{"weights": [5, 3], "multiplicities": [2, 5]}'),
        '[{"weight": 5, "number": 2}, {"weight": 3, "number": 5}]',
    ],
}


@pytest.mark.parametrize(("text", "garden"), [(text, garden) for garden in READ for text in READ[garden]], ids=str)
def test_read_without_a_word(text, garden):
    assert read_garden(text) == garden


def test_a_list_that_numpy_wrapped():
    for values in (np.arange(1, 200), 1 / np.arange(128, 160) ** 0 / 64):
        assert read_garden(str(values)) == read_garden(repr(values)) == read_garden(values)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Garden 7\n5 3 2", "title: 'Garden 7'"),
        ("one half\n5 3 2", "title: 'one half'"),
        ("n = 3\nweight\n5\n3\n2", "title"),
        ("weight,height\n5,1\n3,7\n2,7", "column 'height'"),
        ("weight,freq\n5,1\n3,2\n2,3", "column 'freq'"),
        ("weight (thousands)\n5\n3\n2", "unit 'thousands'"),
        ("name,weight\na,5\nb,3\nc,2\nsum,4", "line 5"),
        ("id,weight\na,5\nb,3\nc,2\n#4,4", "comment"),
        ("# scale: 20\n5 3 2", "scale"),
        ("5,,3,2", "empty"),
        ("5, 3,\n2", "2 lines"),
        ('{"weights": [5, 3, 2], "total": 20}', "key 'total'"),
        ('[{"weight": 5, "times": 2}, {"weight": 3}, {"weight": 2}]', "key 'times'"),
    ],
)
def test_read_with_a_note(text, note):
    with pytest.warns(UserWarning, match=note):
        assert read_garden(text) == TENTHS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "--gardens") for text in ("5 3 2\n4 4 1", "5 3 2\n1 1", "5,3,2\n4,4,1", "5,3,2\n1,1", "2x5 3\n4x1")),
        *(
            (text, "--gardens")
            for text in ("[5, 3, 2]\n[1, 1]", "[5 3 2; 4 4 1]", "[5 3 2\n 4 4 1]", "{{5, 3}, {1, 1}}")
        ),
        *((text, "--gardens") for text in ("[1] 5 3\n[1] 2 2", "a = [5, 3]\nb = [1, 1]", "garden,weight\nA,5\nB,3")),
        *(
            (text, "--gardens")
            for text in ('{"garden": "5 3"}\n{"garden": "1"}', "0.5 0.25\n0.1 0.1 0.05", "rate\n1 2 3\n4 5 6")
        ),
        *((text, "--gardens") for text in ("first: 5 3 2\nsecond: 1 1", "rates = [0.5]\nrates = [0.25]")),
        *((text, "not a number") for text in ("NULL\n5\n3", "None\n5", "sqrt(2)\n1", "\\epsilon\n0.5", "\\sqrt{2}\n1")),
        *(
            (text, "not a number")
            for text in ("5(2) 3(5)", "np.array([5, 3]) * 2", "[5 3] * 2", "1:5", "2^3 1", "[5, 3")
        ),
        *(
            (text, "ambiguous")
            for text in ("1½ 1", r"2\frac{1}{3}", r"1\,000 5", "1,200, 3,400", "1,5, 2,5", "1 050 7")
        ),
        *((text, "periods") for text in ("periods = [2, 7, 8]", "Period\n2\n7", '{"periods": [2, 7]}')),
        ("     [,1]\n[1,]    5\n[2,]    3", "ambiguous"),
        ("5 3\nweight\n2", "above the header"),
        (r"\frac12, \frac14, \ldots", "cut short"),
        ("4-element Vector{Int64}:\n 5\n 3", "as many"),
        ("5    2\n3    5\nName: count, dtype: int64", "Series"),
        ("5 3 over scale 20 (3 bamboo)", "another number"),
        ("counts = [2]\nweights = [5, 3]", "1 counts for 2"),
    ],
)
def test_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_garden(text)


@pytest.mark.parametrize(
    "thirds",
    ["0.6666666666666666 0.3333333333333333", [1 - 1 / 3, 1 / 3], "[1] 0.6666667 0.3333333", np.float32([2, 1]) / 3],
    ids=str,
)
def test_long_decimals_near_small_fractions(thirds):
    with pytest.warns(UserWarning) as notes:
        assert read_garden(thirds).scale > 3
    assert "2/3, 1/3" in str(notes[0].message) and "--fractions" in str(notes[0].message)
    assert read_garden(thirds, fractions=True) == Garden(((1, 2), (1, 1)), 3)


def test_other_decimals_stay_as_they_are():
    for text in ("0.333 0.667", "0.499999 0.500001", "0.0009765625 0.5", "0.1234567891234567 0.5"):
        assert read_garden(text).total_rate == sum(map(Fraction, text.split()))


def test_weights_divided_by_their_sum_come_back(recwarn):
    rng = random.Random(1)
    for _ in range(100):
        weights = [rng.randint(1, 1000) for _ in range(rng.randint(2, 15))]
        assert read_garden([weight / sum(weights) for weight in weights], fractions=True) == read_garden(weights)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_an_excess_that_is_only_rounding_is_rescaled(dtype, recwarn):
    rng, rescaled = np.random.default_rng(1), 0
    for size in (2, 3, 10, 300) * 5:
        rates = rng.dirichlet(np.ones(size)).astype(dtype)
        total = sum(Fraction(str(rate)) for rate in rates)
        rescaled += total > 1
        assert read_garden(rates).total_rate == min(total, 1) and read_garden(rates.tolist()).total_rate <= 1
    assert sum("rescaled" in str(note.message) for note in recwarn) >= rescaled > 3


@pytest.mark.parametrize(
    "text", ["0.5 0.5000001", "0.5 0.500000000001", "1/2 1/2 1e-20", f"1/2 {10**20 + 2}/{2 * 10**20}"]
)
def test_a_real_excess_stays(text):
    assert read_garden(text).total_rate > 1


def test_a_certificates_garden_is_taken_as_it_stands(tmp_path):
    assert read_weights("0.16666666666666666 0.8333333333333334", 1).total_rate > 1
    assert read_weights(" ".join(f"2x{weight}" for weight in range(1, 10**5)), 10**10).size == 2 * 10**5 - 2
    (tmp_path / "a.json").write_text(json.dumps([5, 3]))
    for text in ("a.json", "5 3 over scale 9", "Garden 7\n5 3", "rate (%)\n5"):
        with pytest.raises(InputError):
            read_weights(text, 20)


def test_a_garden_needs_no_quotes(cli):
    assert cli("simulate", 5, "2x3", "--scale", 20, "--strategy", "reduce-max", "--json").json["garden"] == "5 2x3"
