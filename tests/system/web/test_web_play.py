"""Playing from the page, and hearing and seeing the result in it."""

from harness.browser import drag, named, place_in, until_attribute
from harness.process import wait_for


def key(page, number):
    return place_in(page.locator(f'.keybed [data-key="{number}"]'), down=0.8)


def until_held(rpc, count):
    wait_for(lambda: rpc.status().held_notes == count, f"{count} held notes")


def test_the_mouse_the_letter_keys_and_two_fingers_are_heard(jack, daemon, visit):
    page = visit(has_touch=True)
    with jack.record() as recording:
        page.mouse.move(*key(page, 69))
        page.mouse.down()
        recording.until_key(69)
        page.mouse.move(*key(page, 72))
        recording.until_key(72)
        page.mouse.up()
        recording.until_silent()

        # The key is let go as it was struck, though the octave has changed under it.
        page.keyboard.down("KeyD")
        recording.until_key(64)
        page.keyboard.press("KeyX")
        page.keyboard.up("KeyD")
        recording.until_silent()

        screen = page.context().new_CDP_session(page)
        fingers = [dict(zip("xy", key(page, number)), id=number) for number in (60, 67)]
        screen.send("Input.dispatchTouchEvent", type="touchStart", touch_points=fingers)
        recording.until_keys(60, 67)
        screen.send("Input.dispatchTouchEvent", type="touchEnd", touch_points=fingers[:1])
        recording.until_key(67)

        # While one finger holds its key, another turns the part down and up again.
        x, y = place_in(named(page, "slider", "Level"))
        for kind, down in (("touchStart", 0), ("touchMove", 200)):
            turning = {"id": 1, "x": x, "y": y + down}
            screen.send("Input.dispatchTouchEvent", type=kind, touch_points=[fingers[1], turning])
        recording.until_silent()
        turning["y"] = y
        screen.send("Input.dispatchTouchEvent", type="touchMove", touch_points=[fingers[1], turning])
        recording.until_key(67)
        screen.send("Input.dispatchTouchEvent", type="touchCancel", touch_points=[])
        recording.until_silent()


def test_the_wheels_the_pedal_and_panic(jack, rpc, visit):
    rpc.set("/part/main/voice/matrix/1/source", "mod_wheel")
    rpc.set("/part/main/voice/matrix/1/target", "voice/pitch")
    rpc.set("/part/main/voice/matrix/1/depth", 12)
    page = visit()
    with jack.record() as recording:
        named(page, "switch", "Sustain").click()
        page.keyboard.press("KeyA")
        recording.until_key(60)

        x, y = place_in(named(page, "slider", "Bend"))
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x, y - 300)
        recording.until_key(62)
        page.mouse.up()
        recording.until_key(60)

        drag(page, place_in(named(page, "slider", "Mod")), 0, -300)
        recording.until_key(72)
        named(page, "button", "Panic").click()
        recording.until_silent()


def test_keys_are_released_when_the_page_loses_the_focus_or_goes_away(rpc, visit):
    page = visit()
    page.keyboard.down("KeyA")
    until_held(rpc, 1)
    page.evaluate("dispatchEvent(new Event('blur'))")
    until_held(rpc, 0)

    # With its farewell held back, as if the browser had crashed.
    page = visit(script="""
        for (const type of ["blur", "pagehide", "visibilitychange"])
          addEventListener(type, (event) => event.stopImmediatePropagation(), true);""")
    named(page, "switch", "Sustain").click()
    page.keyboard.press("KeyS")
    page.keyboard.down("KeyA")
    until_held(rpc, 2)
    page.close()
    until_held(rpc, 0)


def test_a_web_midi_device_plays_and_lets_go_when_it_is_unplugged(rpc, visit):
    page = visit(script="""
        window.piano = { id: "1", name: "Stage piano", state: "connected" };
        window.access = { inputs: new Map([["1", piano]]) };
        navigator.requestMIDIAccess = async () => access;""")
    named(page, "switch", "Web MIDI").click()
    page.get_by_text("Stage piano").wait_for()
    page.evaluate("""
        for (const bytes of [[0xb1, 64, 127], [0x91, 60, 100], [0x91, 60, 0], [0xfe], [0x91, 64, 100]])
          piano.onmidimessage({ data: Uint8Array.from(bytes) })""")
    until_held(rpc, 2)
    page.evaluate("piano.state = 'disconnected'; access.onstatechange()")
    until_held(rpc, 0)


def test_four_pages_with_scopes_cost_the_audio_thread_one_copy(rpc, visit):
    def copied_and_rendered():
        before = rpc.status()
        wait_for(lambda: rpc.status().frame > before.frame + 48000, "a second of audio")
        after = rpc.status()
        return after.tapped_frames - before.tapped_frames, after.frame - before.frame

    pages = [visit("play", width=390, height=400)]
    assert rpc.status().tapped_frames == 0
    pages[0].evaluate("location.hash = 'monitor'")
    pages += [visit("monitor", width=390, height=400) for _ in range(3)]
    rpc.midi("90 45 64")
    for page in pages:
        named(page, "img", "Spectrum, strongest near 439 Hz").wait_for()
    assert "peaking" in pages[0].locator('svg[aria-label^="Waveform"]').get_attribute("aria-label")
    named(pages[0], "group", "Voices").get_by_text("1", exact=True).wait_for()
    until_attribute(named(pages[0], "meter", "Level of main"), "aria-valuenow", lambda db: int(db) > -30)
    rpc.midi("80 45 00")

    # Each count may be read one period after the other.
    copied, rendered = copied_and_rendered()
    assert 0 < copied <= rendered + 2 * rpc.status().period

    for page in pages:
        page.evaluate("location.hash = 'play'")
    wait_for(lambda: copied_and_rendered()[0] == 0, "the copying to stop")
