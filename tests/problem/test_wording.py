from opp.problem.wording import counted, listed


def test_only_one_is_singular():
    assert [counted(n, "order") for n in (0, 1, 1200)] == ["0 orders", "1 order", "1,200 orders"]


def test_a_list_reads_as_in_a_sentence():
    assert [listed("ABC"[:n]) for n in (1, 2, 3)] == ["A", "A and B", "A, B and C"]
