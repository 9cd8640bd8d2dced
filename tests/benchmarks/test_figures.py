from tests.benchmarks.figures import Figure, markdown_table


def test_a_target_is_met_only_if_it_was_measured_and_holds_at_every_size():
    small = [
        Figure("Page", 12.34, "ms", under=300),
        Figure("Share", 25, "%", at_least=25),
        Figure("Tick", 5, "ms", under=200),
        Figure("Rate", 1100.4, "a second"),
    ]
    large = [Figure("Page", 300, "ms", under=300), small[1], small[3]]
    assert markdown_table({1000: small, 10000: large}).splitlines() == [
        "| Work | 1,000 participants | 10,000 participants | Target | Result |",
        "| --- | ---: | ---: | --- | --- |",
        "| Page | 12.3 ms | 300 ms | under 300 ms | **missed** |",
        "| Share | 25.0% | 25.0% | at least 25% | met |",
        "| Tick | 5.0 ms | failed | under 200 ms | **missed** |",
        "| Rate | 1,100 a second | 1,100 a second |  |  |",
    ]
