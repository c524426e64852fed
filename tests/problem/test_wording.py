from opp.problem.wording import counted, listed, out_of


def test_only_one_is_singular():
    assert [counted(n, "order") for n in (0, 1, 1200)] == ["0 orders", "1 order", "1,200 orders"]


def test_a_part_takes_the_noun_of_its_whole():
    assert out_of(0, 1, "run") == "0 of 1 run"
    assert out_of(1, 2, "run") == "1 of 2 runs"
    assert out_of(1000, 1200, "run") == "1,000 of 1,200 runs"


def test_a_list_reads_as_in_a_sentence():
    assert [listed("ABC"[:n]) for n in (1, 2, 3)] == ["A", "A and B", "A, B and C"]
