"""Everything that decides. It runs wherever Python does, a phone's browser included.

It imports only the standard library and itself, opens no file, starts no thread and reads no
clock. The two steps that need arrays are handed to it: a `Network` and a `Mixer`. Every time is in
seconds on the walk's clock, whose zero is frame 0 of the sound.
"""
