from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labctl.errors import InputError
from labctl.files import load_toml, parse_toml
from labctl.frozen import Frozen


class Weight(Frozen):
    nominal_g: float


class Settings(Frozen):
    unit: str = ""
    weights: tuple[Weight, ...] = ()


TEXT = 'unit = "°C"\n[[weights]]\nnominal_g = 200\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_saved_form_loads(tmp_path, encoding, ending):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    expected = Settings(unit="°C", weights=[Weight(nominal_g=200)])
    assert load_toml(tmp_path / "a.toml", Settings) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            TEXT + "[[weights]]\nnominal = 1",
            "weights[2].nominal: unknown key; did you mean nominal_g?",
        ),
        ("[[weights]]", "weights[1].nominal_g: this key is needed"),
        ("unit = “mm”", "straight quotes"),
        ("[[weights]]\nnominal_g = .5", "Write 0.5"),
        ("unit = mm", "Put text in quotes"),
        ('unit =\xa0"mm"', "no-break space"),
        ('unit = "C:\\data"', "Windows path"),
        ("[[weights]]\nnominal_g = 200 g", "number alone"),
        ("[[weights]]\nnominal_g = −1", "minus sign"),
        pytest.param("unit = " + "[" * 100_000, "nested too deeply", id="deep lists"),
        pytest.param("a." * 100_000 + "a = 1", "limit of 20 levels", id="deep keys"),
        pytest.param("\n".join(f"k{i} = 1" for i in range(5000)), "and more", id="many faults"),
    ],
)
def test_a_fault_is_explained(text, message):
    with pytest.raises(InputError, match=r"^a\.toml") as refusal:
        parse_toml(text, Settings, "a.toml")
    assert message in str(refusal.value)


def test_a_mixture_of_encodings_is_refused_at_its_line(tmp_path):
    (tmp_path / "a.toml").write_bytes(TEXT.encode() + "# Évora".encode("cp1252"))
    with pytest.raises(InputError, match=r"a\.toml, line 4: a letter here is not in UTF-8"):
        load_toml(tmp_path / "a.toml", Settings)


def test_cyrillic_is_not_taken_for_accents(tmp_path):
    (tmp_path / "a.toml").write_bytes('\nunit = "грамм"'.encode("cp1251"))
    with pytest.raises(InputError, match="line 2: these letters are in another code page"):
        load_toml(tmp_path / "a.toml", Settings)


def test_a_file_beyond_the_limit_is_refused(tmp_path):
    (tmp_path / "a.toml").write_bytes(b"#" * 2_000_001)
    with pytest.raises(InputError, match="limit of 2 MB"):
        load_toml(tmp_path / "a.toml", Settings)


@given(st.integers(0, len(TEXT)), st.integers(0, 5), st.text('[]{}=".,\n\r01ax ', max_size=4))
def test_a_damaged_file_loads_or_is_refused(place, lost, added):
    with suppress(InputError):
        damaged = TEXT[:place] + added + TEXT[place + lost :]
        assert isinstance(parse_toml(damaged, Settings, "a.toml"), Settings)
