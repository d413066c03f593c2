# A band that walks with you, from 80 to 140 steps a minute. Each pace has its own groove:
# slow soul at 84, bossa nova at 96, funk at 110, disco at 122, and at 132 a twelve-eight
# hemiola, three steps to two beats. Speed up for the chorus; slow down for the verse.
#
# Each chorus leads to an episode, and the episode back to a chorus. New episodes open as the walk
# goes on: a busker, a park, a drum break, a finale in A flat. It ends after about 25 minutes.
iola: 1
title: Crosswalk
credits: Made by score.py from the FluidR3 SoundFont and Sonic Pi's samples. See CREDITS.md.
start: intro
ending: outro
length: 10min

anywhere:
  - {to: rest, when: {stopped: 6s}, at: beat, fade: 1.5}
  - to: chorus
    when: {faster: 8%}
    at: bar
    fill: [tumble, trip]
    except: [intro, rest, overpass, dusk, finale]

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
      - {to: verse, when: {visits: 2}}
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
      - {to: solo, when: {after: intro, visits: {finale: 1}}}
      - {to: chorus, when: {after: intro}, fill: run-up}
      - {to: hush, when: {visits: {hush: 1}, chance: 30%}}
      - {to: chorus, when: {chance: 40%}, fill: [run-up, tumble]}
      - {to: chorus}

  chorus:
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: stems/chorus-84-drums.ogg, band: stems/chorus-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/chorus-96-drums.ogg, band: stems/chorus-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/chorus-110-drums.ogg, band: stems/chorus-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/chorus-122-drums.ogg, band: stems/chorus-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/chorus-88-drums.ogg, band: stems/chorus-88-band.ogg}}
    # Latest first. An episode is sure to play once its time has come, and then joins the draw.
    next: &episodes
      - {to: verse, when: {slower: 8%}, at: bar, fill: tumble}
      - {to: overpass, when: {walked: 23.5min}}
      - {to: {bridge: 2, busker: 2, park: 2, break: 2, serenade: 2}, when: {visits: {dusk: 1}}}
      - {to: overpass, when: {walked: 17min}}
      - {to: {bridge: 2, busker: 2, park: 1, break: 2, serenade: 1}, when: {visits: {serenade: 1}}}
      - {to: serenade, when: {walked: 12min}}
      - {to: [busker, park, break], when: {visits: {finale: 1}}}
      - {to: overpass, when: {walked: 7.5min}}
      - {to: [bridge, park], when: {visits: {break: 1}}}
      - {to: break, when: {walked: 5min}}
      - {to: busker, when: {visits: {park: 1}}}
      - {to: park, when: {walked: 3.5min}}
      - {to: bridge, when: {visits: {busker: 1}}}
      - {to: busker, when: {walked: 1.5min}}
      - {to: bridge}

  bridge:
    bars: 4
    takes: &bridge
      - {bpm: 84, stems: {drums: stems/bridge-84-drums.ogg, band: stems/bridge-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/bridge-96-drums.ogg, band: stems/bridge-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/bridge-110-drums.ogg, band: stems/bridge-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/bridge-122-drums.ogg, band: stems/bridge-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/bridge-88-drums.ogg, band: stems/bridge-88-band.ogg}}
    next:
      - {to: chorus, when: {after: duet}, fill: [trip, run-up]}
      - {to: solo}

  solo:  # The piano takes the verse's chords, over the verse's drums.
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: stems/verse-84-drums.ogg, band: stems/solo-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/verse-96-drums.ogg, band: stems/solo-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/verse-110-drums.ogg, band: stems/solo-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/verse-122-drums.ogg, band: stems/solo-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/verse-88-drums.ogg, band: stems/solo-88-band.ogg}}
    next:
      - {to: duet, when: {after: verse}}
      - {to: verse}

  busker:  # A saxophone on the corner, with only the drums.
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: {audio: stems/verse-84-drums.ogg, gain: -1}, sax: {audio: stems/sax-84.ogg, gain: 2}}}
      - {bpm: 96, stems: {drums: {audio: stems/verse-96-drums.ogg, gain: -1}, sax: {audio: stems/sax-96.ogg, gain: 2}}}
      - {bpm: 110, stems: {drums: {audio: stems/verse-110-drums.ogg, gain: -1}, sax: {audio: stems/sax-110.ogg, gain: 2}}}
      - {bpm: 122, stems: {drums: {audio: stems/verse-122-drums.ogg, gain: -1}, sax: {audio: stems/sax-122.ogg, gain: 2}}}
      - {bpm: 88, pulse: 3:2, stems: {drums: {audio: stems/verse-88-drums.ogg, gain: -1}, sax: {audio: stems/sax-88.ogg, gain: 2}}}
    next:
      - {to: duet}

  duet:  # The saxophone joins the verse.
    bars: 8
    takes:
      - {bpm: 84, gain: -1, stems: {drums: stems/verse-84-drums.ogg, band: stems/verse-84-band.ogg, sax: stems/sax-84.ogg}}
      - {bpm: 96, gain: -1, stems: {drums: stems/verse-96-drums.ogg, band: stems/verse-96-band.ogg, sax: stems/sax-96.ogg}}
      - {bpm: 110, gain: -1, stems: {drums: stems/verse-110-drums.ogg, band: stems/verse-110-band.ogg, sax: stems/sax-110.ogg}}
      - {bpm: 122, gain: -1, stems: {drums: stems/verse-122-drums.ogg, band: stems/verse-122-band.ogg, sax: stems/sax-122.ogg}}
      - {bpm: 88, pulse: 3:2, gain: -1, stems: {drums: stems/verse-88-drums.ogg, band: stems/verse-88-band.ogg, sax: stems/sax-88.ogg}}
    next:
      - {to: hush, when: {after: drive}}
      - {to: bridge, when: {after: busker}}
      - {to: chorus}

  park:  # D minor.
    bars: 4
    takes:
      - {bpm: 84, stems: {drums: stems/bridge-84-drums.ogg, band: stems/park-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/bridge-96-drums.ogg, band: stems/park-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/bridge-110-drums.ogg, band: stems/park-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/bridge-122-drums.ogg, band: stems/park-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/bridge-88-drums.ogg, band: stems/park-88-band.ogg}}
    next:
      - {to: bandstand, when: {plays: 2}}

  bandstand:  # A muted trumpet in the park.
    bars: 4
    takes:
      - {bpm: 84, stems: {drums: stems/bridge-84-drums.ogg, band: {audio: stems/park-84-band.ogg, gain: -2}, trumpet: stems/trumpet-84.ogg}}
      - {bpm: 96, stems: {drums: stems/bridge-96-drums.ogg, band: {audio: stems/park-96-band.ogg, gain: -2}, trumpet: stems/trumpet-96.ogg}}
      - {bpm: 110, stems: {drums: stems/bridge-110-drums.ogg, band: {audio: stems/park-110-band.ogg, gain: -2}, trumpet: stems/trumpet-110.ogg}}
      - {bpm: 122, stems: {drums: stems/bridge-122-drums.ogg, band: {audio: stems/park-122-band.ogg, gain: -2}, trumpet: stems/trumpet-122.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/bridge-88-drums.ogg, band: {audio: stems/park-88-band.ogg, gain: -2}, trumpet: stems/trumpet-88.ogg}}
    next:
      - {to: {verse: 1, solo: 1}, when: {plays: 2}}

  serenade:  # The trumpet alone.
    bars: 4
    takes:
      - {bpm: 84, stems: {drums: stems/bridge-84-drums.ogg, trumpet: {audio: stems/trumpet-84.ogg, gain: 1}}}
      - {bpm: 96, stems: {drums: stems/bridge-96-drums.ogg, trumpet: {audio: stems/trumpet-96.ogg, gain: 1}}}
      - {bpm: 110, stems: {drums: stems/bridge-110-drums.ogg, trumpet: {audio: stems/trumpet-110.ogg, gain: 1}}}
      - {bpm: 122, stems: {drums: stems/bridge-122-drums.ogg, trumpet: {audio: stems/trumpet-122.ogg, gain: 1}}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/bridge-88-drums.ogg, trumpet: {audio: stems/trumpet-88.ogg, gain: 1}}}
    next:
      - {to: park}

  break:  # The first half of the chorus's drums.
    bars: 4
    takes:
      - {bpm: 84, region: {from: 0}, stems: {drums: stems/chorus-84-drums.ogg}}
      - {bpm: 96, region: {from: 0}, stems: {drums: stems/chorus-96-drums.ogg}}
      - {bpm: 110, region: {from: 0}, stems: {drums: stems/chorus-110-drums.ogg}}
      - {bpm: 122, region: {from: 0}, stems: {drums: stems/chorus-122-drums.ogg}}
      - {bpm: 88, pulse: 3:2, region: {from: 0}, stems: {drums: stems/chorus-88-drums.ogg}}
    next:
      - {to: drive}

  drive:  # The solo, over the chorus's drums.
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: stems/chorus-84-drums.ogg, band: stems/solo-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/chorus-96-drums.ogg, band: stems/solo-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/chorus-110-drums.ogg, band: stems/solo-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/chorus-122-drums.ogg, band: stems/solo-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/chorus-88-drums.ogg, band: stems/solo-88-band.ogg}}
    next:
      - {to: duet}

  hush:  # The chorus, with the drums far off.
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: {audio: stems/verse-84-drums.ogg, gain: -8}, band: {audio: stems/chorus-84-band.ogg, gain: -2}}}
      - {bpm: 96, stems: {drums: {audio: stems/verse-96-drums.ogg, gain: -8}, band: {audio: stems/chorus-96-band.ogg, gain: -2}}}
      - {bpm: 110, stems: {drums: {audio: stems/verse-110-drums.ogg, gain: -8}, band: {audio: stems/chorus-110-band.ogg, gain: -2}}}
      - {bpm: 122, stems: {drums: {audio: stems/verse-122-drums.ogg, gain: -8}, band: {audio: stems/chorus-122-band.ogg, gain: -2}}}
      - {bpm: 88, pulse: 3:2, stems: {drums: {audio: stems/verse-88-drums.ogg, gain: -8}, band: {audio: stems/chorus-88-band.ogg, gain: -2}}}
    next: *episodes

  overpass:  # The bridge, whose last chord now leads to A flat.
    bars: 4
    takes: *bridge
    next:
      - {to: dusk, when: {visits: {finale: 1}}}
      - {to: finale, fill: run-up}

  dusk:  # The finale, with the drums far off.
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: {audio: stems/verse-84-drums.ogg, gain: -8}, band: {audio: stems/finale-84-band.ogg, gain: -2}}}
      - {bpm: 96, stems: {drums: {audio: stems/verse-96-drums.ogg, gain: -8}, band: {audio: stems/finale-96-band.ogg, gain: -2}}}
      - {bpm: 110, stems: {drums: {audio: stems/verse-110-drums.ogg, gain: -8}, band: {audio: stems/finale-110-band.ogg, gain: -2}}}
      - {bpm: 122, stems: {drums: {audio: stems/verse-122-drums.ogg, gain: -8}, band: {audio: stems/finale-122-band.ogg, gain: -2}}}
      - {bpm: 88, pulse: 3:2, stems: {drums: {audio: stems/verse-88-drums.ogg, gain: -8}, band: {audio: stems/finale-88-band.ogg, gain: -2}}}
    next:
      - {to: finale, fill: run-up}

  finale:  # The chorus a minor third up, with horns.
    bars: 8
    takes:
      - {bpm: 84, stems: {drums: stems/chorus-84-drums.ogg, band: stems/finale-84-band.ogg}}
      - {bpm: 96, stems: {drums: stems/chorus-96-drums.ogg, band: stems/finale-96-band.ogg}}
      - {bpm: 110, stems: {drums: stems/chorus-110-drums.ogg, band: stems/finale-110-band.ogg}}
      - {bpm: 122, stems: {drums: stems/chorus-122-drums.ogg, band: stems/finale-122-band.ogg}}
      - {bpm: 88, pulse: 3:2, stems: {drums: stems/chorus-88-drums.ogg, band: stems/finale-88-band.ogg}}
    next:
      - {to: outro, when: {walked: 23.5min}}
      - {to: intro, when: {after: dusk}}
      - {to: intro, when: {plays: 2}}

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
