"""Drive the engine as a game would: tell it of each step, and ask it for each block of sound."""

import soundfile

import iola

BLOCK_FRAMES = 1024
WALK_S = 20

engine = iola.Engine(iola.load_song("crosswalk"))
engine.finish(WALK_S)
step_s = 0.5

with soundfile.SoundFile("game.wav", "w", engine.rate_hz, channels=2) as speakers:
    while not engine.finished:
        if step_s <= min(engine.time_s, WALK_S):
            engine.feed(iola.Footfall(time_s=step_s, reported_s=engine.time_s))
            step_s += 60 / (100 if step_s < 12 else 122)
        block = engine.render(BLOCK_FRAMES)
        speakers.write(block.audio)
        for event in block.events:
            if event.type == "take":
                print(
                    f"{event.time_s:5.1f} s  {event.details['section']} at {event.details['bpm']:g}"
                )
