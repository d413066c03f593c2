# A band that walks with you, from 80 to 140 steps a minute. Each pace has its own groove:
# slow soul at 84, bossa nova at 96, funk at 110, disco at 122, and at 132 a twelve-eight
# hemiola, three steps to two beats. Speed up for the chorus; slow down for the verse.
iola: 1
title: Crosswalk
credits: Made by score.py from the FluidR3 SoundFont and Sonic Pi's samples. See CREDITS.md.
start: intro
ending: outro

anywhere:
  - {to: rest, when: stopped, at: beat, fade: 1.5}
  - {to: chorus, when: {faster: 8%}, at: bar, fill: [tumble, trip], except: [intro, rest]}

sections:
  intro:
    bars: 2
    takes:
      - {bpm: 84, stems: {drums: stems/intro-84-drums.ogg, band: stems/intro-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/intro-96-drums.ogg, band: stems/intro-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/intro-110-drums.ogg, band: stems/intro-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/intro-122-drums.ogg, band: stems/intro-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/intro-88-drums.ogg, band: stems/intro-88-band.ogg}}
    next:
      - {to: verse, fill: trip}

  verse:
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: stems/verse-84-drums.ogg, band: stems/verse-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/verse-96-drums.ogg, band: stems/verse-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/verse-110-drums.ogg, band: stems/verse-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/verse-122-drums.ogg, band: stems/verse-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/verse-88-drums.ogg, band: stems/verse-88-band.ogg}}
    next:
      - {to: bridge, when: {slower: 8%}}
      - {to: chorus, fill: [run-up, tumble]}

  chorus:
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: stems/chorus-84-drums.ogg, band: stems/chorus-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/chorus-96-drums.ogg, band: stems/chorus-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/chorus-110-drums.ogg, band: stems/chorus-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/chorus-122-drums.ogg, band: stems/chorus-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/chorus-88-drums.ogg, band: stems/chorus-88-band.ogg}}
    next:
      - {to: verse, when: {slower: 8%}, at: bar, fill: tumble}
      - {to: {bridge: 3, verse: 1}, fill: [tumble, trip]}

  bridge:
    bars: 4
    takes:
      - {bpm: 84, stems: {drums: stems/bridge-84-drums.ogg, band: stems/bridge-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/bridge-96-drums.ogg, band: stems/bridge-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/bridge-110-drums.ogg, band: stems/bridge-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/bridge-122-drums.ogg, band: stems/bridge-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/bridge-88-drums.ogg, band: stems/bridge-88-band.ogg}}
    next:
      - {to: solo, fill: [trip, run-up]}

  solo:  # The piano takes the verse's chords, over the verse's drums.
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: stems/verse-84-drums.ogg, band: stems/solo-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/verse-96-drums.ogg, band: stems/solo-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/verse-110-drums.ogg, band: stems/solo-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/verse-122-drums.ogg, band: stems/solo-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/verse-88-drums.ogg, band: stems/solo-88-band.ogg}}
    next:
      - {to: {verse: 2, chorus: 1}, fill: [tumble, run-up]}

  rest:  # Waiting at the kerb.
    bars: 4
    follow: free
    takes:
      - {bpm: 72, stems: {band: stems/rest.ogg}}
    next:
      - {back: true, when: walking, at: beat, fade: 0.5}

  outro:
    bars: 2
    follow: free
    end: true
    takes:
      - {bpm: 84, stems: {band: stems/outro.ogg}}

# A fill has only a `drums` stem, so the band plays on through it.
fills:
  tumble:
    beats: 2
    crash: stems/crash.ogg
    takes:
      - {bpm: 84, stems: {drums: stems/tumble-84.ogg}}
      - {bpm: 96, stems: {drums: stems/tumble-96.ogg}}
      - {bpm: 110, stems: {drums: stems/tumble-110.ogg}}
      - {bpm: 122, stems: {drums: stems/tumble-122.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/tumble-88.ogg}}
  trip:
    beats: 2
    crash: stems/crash.ogg
    takes:
      - {bpm: 84, stems: {drums: stems/trip-84.ogg}}
      - {bpm: 96, stems: {drums: stems/trip-96.ogg}}
      - {bpm: 110, stems: {drums: stems/trip-110.ogg}}
      - {bpm: 122, stems: {drums: stems/trip-122.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/trip-88.ogg}}
  run-up:
    beats: 4
    crash: stems/crash.ogg
    takes:
      - {bpm: 84, stems: {drums: stems/run-up-84.ogg}}
      - {bpm: 96, stems: {drums: stems/run-up-96.ogg}}
      - {bpm: 110, stems: {drums: stems/run-up-110.ogg}}
      - {bpm: 122, stems: {drums: stems/run-up-122.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/run-up-88.ogg}}
