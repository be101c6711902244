from labctl.bench import Observation, stored_as
from labctl.framework.observations import by_key


def test_a_renamed_observation_keeps_its_key_and_a_subclass_has_its_own():
    @stored_as("Shower")
    class Downpour(Observation):
        pass

    class Cloudburst(Downpour):
        pass

    known = by_key([Downpour, Cloudburst])
    assert (known["Shower"], known["Cloudburst"]) == (Downpour, Cloudburst)
    assert "Downpour" not in known
