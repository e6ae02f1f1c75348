import json
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from culm import Garden, InputError
from culm.instances.formats.garden_input import read_garden

TENTHS = Garden(((1, 5), (1, 3), (1, 2)), 10)
PAPER = Garden(((900, 7), (140, 5)), 7000)
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=400)


@pytest.mark.parametrize(
    "spelling",
    [
        *("5 3 2", "2 5 3", "50 30 20", "5, 3, 2", "5,3,2", "5;3;2", "[  5   3   2]", "(5, 3, 2,)", "[5. 3. 2.]"),
        *("1/2 3/10 1/5", "0.5 0.3 .2", "0,5 0,3 0,2", "0,5; 0,3; 0,2", "0.5,0.3,0.2", "50% 30% 20%", "5e-1 3E-1 0.2"),
        *("array([0.5, 0.3, 0.2], dtype=float32)", "[np.float64(0.5), np.float64(0.3), np.float64(0.2)]"),
        *("[Fraction(1, 2), Fraction(3, 10), Fraction(1, 5)]", "5\n3\n2\n", "My garden\n\n5 3 2  # the weights"),
        *(
            '{"Rates": [0.5, 0.3, 0.2]}',
            '["1/2", "0.3", "1/5"]',
            "Rate\n0,5\n0,3\n0,2",
            "name\tweight\na\t5\nb\t3\nc\t2",
        ),
        "5.000000000000000000e-01 2.999999999999999889e-01 2.000000000000000111e-01",
        *([5, 3, 2], (0.5, 0.3, 0.2), [Fraction(1, 2), 0.3, "1/5"], [5.0, 3.0, 2.0], iter([5, 3, 2])),
        *(np.array([5, 3, 2], np.uint8), np.array([0.5, 0.3, 0.2], np.float32), np.array([[0.5], [0.3], [0.2]])),
    ],
    ids=lambda spelling: spelling if isinstance(spelling, str) else type(spelling).__name__,
)
def test_spellings(spelling):
    assert read_garden(spelling) == TENTHS


@pytest.mark.parametrize(
    "text",
    [
        *("900x7 140x5", "900×7, 140 × 5", "140X5 900*7", "900x1/1000 140x1/1400", "900x0,001; 140x1/1400"),
        *("count,weight\n900,7\n140,5", 'Garden 3\n,,\n"Weight";"Count";\n7;900;\n;;\n5;140;\n'),
        *("name,count,rate\nfast,900,0.001\nslow,140,1/1400\nTotal,1040,", "count weight\n900 7\n140 5"),
        *('[{"count": 900, "weight": 7}, {"Count": 140, "Weight": 5}]', '{"weights": [7, 5], "counts": [900, 140]}'),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
@pytest.mark.filterwarnings("ignore:.*as a title")
def test_files_as_people_save_them(tmp_path, text, encoding):
    for line_end in ("\n", "\r\n", "\r"):
        (tmp_path / "garden").write_bytes(text.replace("\n", line_end).encode(encoding))
        assert read_garden(str(tmp_path / "garden")) == PAPER


@pytest.mark.parametrize("values", [[5, 3, 2], [0.5, 0.3, 0.2]])
def test_numpy_files(tmp_path, values):
    np.save(tmp_path / "a.npy", values)
    np.savetxt(tmp_path / "a.txt", values, header="my garden")
    np.savetxt(tmp_path / "a.csv", [values], delimiter=",")
    assert {read_garden(path) for path in tmp_path.glob("a.*")} == {TENTHS}


@pytest.mark.parametrize("separator", ["\n", " ", ","])
def test_a_long_list_is_read(separator):
    assert read_garden(separator.join(map(str, range(1, 200_001)))).scale == 100_000 * 200_001


def test_a_scale_leaves_slack():
    slack = Garden(TENTHS.classes, 12)
    assert read_garden("5 3 2", 12) == read_garden("5 3 2\nscale: 12") == slack
    assert read_garden('{"garden": "5 3 2", "scale": 12}') == read_garden("weight,scale\n5,12\n3,\n2,") == slack
    assert read_garden("1 1 1", processors=2) == Garden(((3, 2),), 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,000 2,000", "ambiguous"),
        ("1,000", "ambiguous"),
        ("5,3 2,1", "ambiguous"),
        ("900,7\n140,5", "header"),
        ("900 7\n140 5", "header"),
        ("[[900, 7], [140, 5]]", "ambiguous"),
        ("count;weight\n1.000;7", "line 2"),
        ("rate,weight\n0.5,1", "ambiguous"),
        ("count,rate\n2,0,25", "more cells"),
        ("count,weight\n2,", "missing"),
        ("[1 2 ... 9]", "cut short"),
        ("five 3 2\n1", "not a number"),
        ("nan\n1\n2", "not a number"),
        ("count,weight\n#DIV/0!,7\n1,5", "not a number"),
        ("rate\nabout 0.5\n0.25", "not a number"),
        ("about 0.5\n0.25", "not a number"),
        ("count\n900\n140", "no column named"),
        ("2.5x3", "whole"),
        ("0x3", "count"),
        ("1/0", "zero"),
        ("1e999999999", "digits"),
        ("9" * 5000, "digits"),
        ("10000001x1", "limit"),
        ("", "empty"),
        ("missing.csv", "cannot read"),
        ([True, 2], "not a number"),
        ([float("inf")], "not a number"),
        (np.ones((2, 2)), "shape"),
        (np.array([1j]), "not a number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_garden(text)


def test_a_pickle_in_an_npy_file_is_not_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([5, 3, 2], object))
    with pytest.raises(InputError, match="npy"):
        read_garden(tmp_path / "a.npy")


def test_floats_a_hair_over_the_budget(cli):
    garden = "0.30000000000000004 0.7"
    assert "rescaled" in cli("simulate", garden, "--strategy", "reduce-max", "--steps", 9).err
    found = cli("simulate", garden, "--strategy", "reduce-max", "--normalize", "--steps", 9, "--json").json
    assert (found["garden"], found["scale"]) == ("17500000000000000 7500000000000001", 25000000000000001)


@SEEDED
@given(st.lists(st.tuples(st.integers(1, 999), st.integers(1, 10**20)), min_size=1, max_size=6), st.integers(0, 10**6))
def test_any_spelling_of_a_garden_reads_back(classes, seed):
    rng, total = random.Random(seed), sum(count * weight for count, weight in classes)
    column, values = rng.choice([("weight", [w for _, w in classes]), ("rate", [f"{w}/{total}" for _, w in classes])])
    pairs, comma = [(count, value) for (count, _), value in zip(classes, values, strict=True)], rng.choice(",;\t")
    spellings = [
        rng.choice([" ", ", ", "\n", " ; ", ","]).join(f"{c}{rng.choice(['x', '×', ' X '])}{v}" for c, v in pairs),
        "\n".join(["A title", f"COUNT{comma}{column.title()}", *(f"{c}{comma} {v}" for c, v in pairs)]),
        json.dumps([{"count": count, column: value} for count, value in pairs], indent=rng.choice([None, 1])),
    ]
    assert [read_garden(text) for text in spellings] == [Garden(tuple(classes), total)] * 3


PIECES = [*'0159.,;/x-e %[]{}":#\n\t\0²٣', "rate", "count", "weight", "scale", "000", '"garden"', "null"]


@settings(SEEDED, max_examples=3000)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
@pytest.mark.filterwarnings("ignore")
def test_any_text_is_a_garden_or_a_one_line_error(text):
    try:
        garden = read_garden(text)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert read_garden(str(garden), garden.scale) == garden
