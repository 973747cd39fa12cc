"""Shows that a test has reached the code that it is about."""


def results_of(monkeypatch, owner, name):
    """A list that gains the result of each call."""
    results, function = [], getattr(owner, name)

    def recorded(*arguments, **keywords):
        results.append(result := function(*arguments, **keywords))
        return result

    monkeypatch.setattr(owner, name, recorded)
    return results
