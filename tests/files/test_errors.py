import pytest

from slotweave.files.errors import InputError, in_command_words, in_python_words, log


@in_python_words()
def fail(text):
    log.warning(text)
    raise InputError(text)


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("give the radio range with --range, in meters", "give the radio range with range=, in meters"),
        ("--min-pdr 0.8 or --min-signal -90.", "min_pdr=0.8 or min_signal=-90."),
        ("--format does not apply; try --format links", 'format= does not apply; try format="links"'),
        ('a--b.csv: "--range" is no node', 'a--b.csv: "--range" is no node'),
        ("repeat it with slotweave run path:3 --seed 2", "repeat it with slotweave run path:3 --seed 2"),
    ],
)
def test_python_hears_of_keywords_and_the_command_line_of_flags(warned, flags, keywords):
    with pytest.raises(InputError) as from_python:
        fail(flags)
    with pytest.raises(InputError) as from_command, in_command_words():
        fail(flags)
    assert [str(from_python.value), str(from_command.value)] == warned().split("\n") == [keywords, flags]


async def test_a_coroutine_is_reworded_too():
    @in_python_words()
    async def wait():
        raise InputError("--max-rounds is too small")

    with pytest.raises(InputError, match=r"^max_rounds= is"):
        await wait()
