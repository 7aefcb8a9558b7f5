"""The live tests that need no gapless recording, on PipeWire's JACK library. Needs pytest's --pipewire."""

from harness.pipewire import PipeWire
from test_midi_out import (  # noqa: F401
    gear,
    test_a_held_note_ends_where_it_began_after_its_route_has_gone,
    test_gear_that_is_connected_again_gets_the_releases_that_it_missed,
)
from test_playing import (  # noqa: F401
    test_a_second_output_block_has_its_own_ports_while_it_is_in_the_scene,
    test_lowering_the_cutoff_darkens_a_note_that_is_held,
    test_notes_by_jack_midi_osc_and_the_command_line_sound_at_their_pitch,
    test_the_outputs_go_to_the_speakers,
)
from test_recovery import (  # noqa: F401
    test_a_jack_client_that_ends_with_a_key_and_a_pedal_down_hangs_no_note,
    test_after_jack_restarts_the_name_connections_and_edits_are_back_and_no_note_hangs,
    test_restarted_alone_it_joins_the_same_server,
)


def test_a_change_of_quantum_and_of_rate_is_followed_while_the_server_runs(daemon, jack):
    assert isinstance(jack, PipeWire)
    jack.tool("pw-metadata", "-n", "settings", 0, "clock.force-quantum", 4096)
    daemon.wait_for_status(lambda status: status["period"] == 4096, "the quantum")
    jack.tool("pw-metadata", "-n", "settings", 0, "clock.force-rate", 44100)
    daemon.wait_for_status(lambda status: status["sample_rate"] == 44100, "the rate")
    jack.rate = 44100
    with jack.record() as recording:
        recording.send("90 45 64")
        recording.until_key(69)
