# Hills for the ears, from a stroll at 83 steps a minute to a run at 180: downtempo at 90, synth-pop
# at 105, house at 120, breakbeat at 136, a hemiola for jogging at 153, and drum and bass at 172.
# The climb leans ahead of your steps. Go with it, and you reach the summit sooner.
#
# Each descent leads to other country: a stream, a forest, a tunnel, a glade. Later summits lead on
# to a peak, a tone higher. It ends on one after about 25 minutes.
iola: 1
title: Switchback
credits: Made by score.py from its own synthesizers and sampled drums. See CREDITS.md.
start: valley
ending: home
length: 10min

anywhere:
  - {to: lookout, when: {stopped: 6s}, at: beat, fade: 2}

sections:
  valley:
    bars: 8
    layers: &settled  # The arpeggio is the reward for settling into a stride.
      arp: {by: steadiness, from: 0.4, to: 0.8, fade: 4}
    takes:
      - {bpm: 90, stems: {drums: stems/valley-90-drums.ogg, synths: stems/valley-90-synths.ogg}}
      - {bpm: 105, stems: {drums: stems/valley-105-drums.ogg, synths: stems/valley-105-synths.ogg, arp: stems/valley-105-arp.ogg}}
      - {bpm: 120, stems: {drums: stems/valley-120-drums.ogg, synths: stems/valley-120-synths.ogg, arp: stems/valley-120-arp.ogg}}
      - {bpm: 136, stems: {drums: stems/valley-136-drums.ogg, synths: stems/valley-136-synths.ogg, arp: stems/valley-136-arp.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/valley-102-drums.ogg, synths: stems/valley-102-synths.ogg, arp: stems/valley-102-arp.ogg}}
      - {bpm: 172, stems: {drums: stems/valley-172-drums.ogg, synths: stems/valley-172-synths.ogg, arp: stems/valley-172-arp.ogg}}
    next:
      - &hurried {to: climb, when: {faster: 6%}, at: bar, fill: scree}
      - {to: stream, when: {visits: {stream: 1}, chance: 25%}}
      - {to: climb, when: {visits: {stream: 1}, plays: 2}}
      - {to: stream, when: {walked: 1min, plays: 2}}
      - {to: climb, when: {plays: 2}}

  stream:  # A counter-melody under the valley's tune.
    bars: 8
    layers: *settled
    takes:
      - {bpm: 90, gain: -1, stems: {drums: stems/valley-90-drums.ogg, synths: stems/valley-90-synths.ogg, reed: stems/stream-90.ogg}}
      - {bpm: 105, gain: -1, stems: {drums: stems/valley-105-drums.ogg, synths: stems/valley-105-synths.ogg, arp: {audio: stems/valley-105-arp.ogg, gain: -4}, reed: stems/stream-105.ogg}}
      - {bpm: 120, gain: -1, stems: {drums: stems/valley-120-drums.ogg, synths: stems/valley-120-synths.ogg, arp: {audio: stems/valley-120-arp.ogg, gain: -4}, reed: stems/stream-120.ogg}}
      - {bpm: 136, gain: -1, stems: {drums: stems/valley-136-drums.ogg, synths: stems/valley-136-synths.ogg, arp: {audio: stems/valley-136-arp.ogg, gain: -4}, reed: stems/stream-136.ogg}}
      - {bpm: 102, pulse: 3:2, gain: -1, stems: {drums: stems/valley-102-drums.ogg, synths: stems/valley-102-synths.ogg, arp: {audio: stems/valley-102-arp.ogg, gain: -4}, reed: stems/stream-102.ogg}}
      - {bpm: 172, gain: -1, stems: {drums: stems/valley-172-drums.ogg, synths: stems/valley-172-synths.ogg, arp: {audio: stems/valley-172-arp.ogg, gain: -4}, reed: stems/stream-172.ogg}}
    next:
      - *hurried
      - {to: forest, when: {after: tunnel, chance: 50%}}
      - {to: climb, when: {plays: 2}}

  tunnel:  # The counter-melody, with no chords or bass.
    bars: 8
    takes:
      - {bpm: 90, stems: {drums: stems/valley-90-drums.ogg, reed: {audio: stems/stream-90.ogg, gain: 2}}}
      - {bpm: 105, stems: {drums: stems/valley-105-drums.ogg, arp: stems/valley-105-arp.ogg, reed: {audio: stems/stream-105.ogg, gain: 2}}}
      - {bpm: 120, stems: {drums: stems/valley-120-drums.ogg, arp: stems/valley-120-arp.ogg, reed: {audio: stems/stream-120.ogg, gain: 2}}}
      - {bpm: 136, stems: {drums: stems/valley-136-drums.ogg, arp: stems/valley-136-arp.ogg, reed: {audio: stems/stream-136.ogg, gain: 2}}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/valley-102-drums.ogg, arp: stems/valley-102-arp.ogg, reed: {audio: stems/stream-102.ogg, gain: 2}}}
      - {bpm: 172, stems: {drums: stems/valley-172-drums.ogg, arp: stems/valley-172-arp.ogg, reed: {audio: stems/stream-172.ogg, gain: 2}}}
    next:
      - *hurried
      - {to: stream}

  forest:  # Darker chords, over the climb's drums.
    bars: 4
    takes:
      - {bpm: 90, stems: {drums: stems/climb-90-drums.ogg, synths: stems/forest-90-synths.ogg}}
      - {bpm: 105, stems: {drums: stems/climb-105-drums.ogg, synths: stems/forest-105-synths.ogg}}
      - {bpm: 120, stems: {drums: stems/climb-120-drums.ogg, synths: stems/forest-120-synths.ogg}}
      - {bpm: 136, stems: {drums: stems/climb-136-drums.ogg, synths: stems/forest-136-synths.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/climb-102-drums.ogg, synths: stems/forest-102-synths.ogg}}
      - {bpm: 172, stems: {drums: stems/climb-172-drums.ogg, synths: stems/forest-172-synths.ogg}}
    next:
      - *hurried
      - {to: valley, when: {after: [descent, glade], plays: 3}}
      - {to: climb, when: {plays: 3}}

  glade:  # The forest, over the descent's light drums.
    bars: 4
    takes:
      - {bpm: 90, stems: {drums: stems/descent-90-drums.ogg, synths: {audio: stems/forest-90-synths.ogg, gain: -1}}}
      - {bpm: 105, stems: {drums: stems/descent-105-drums.ogg, synths: {audio: stems/forest-105-synths.ogg, gain: -1}}}
      - {bpm: 120, stems: {drums: stems/descent-120-drums.ogg, synths: {audio: stems/forest-120-synths.ogg, gain: -1}}}
      - {bpm: 136, stems: {drums: stems/descent-136-drums.ogg, synths: {audio: stems/forest-136-synths.ogg, gain: -1}}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/descent-102-drums.ogg, synths: {audio: stems/forest-102-synths.ogg, gain: -1}}}
      - {bpm: 172, stems: {drums: stems/descent-172-drums.ogg, synths: {audio: stems/forest-172-synths.ogg, gain: -1}}}
    next:
      - *hurried
      - {to: {forest: 1, tunnel: 1}, when: {plays: 2}}

  climb:
    bars: 4
    lead: {toward: 180, by: 30ms}  # Invites the change of pace that the first rule waits for.
    layers:  # The arpeggio tells you that it is working.
      arp: {by: trend, from: 0%, to: 3%, fade: 1}
    takes:
      - {bpm: 90, stems: {drums: stems/climb-90-drums.ogg, synths: stems/climb-90-synths.ogg}}
      - {bpm: 105, stems: {drums: stems/climb-105-drums.ogg, synths: stems/climb-105-synths.ogg, arp: stems/climb-105-arp.ogg}}
      - {bpm: 120, stems: {drums: stems/climb-120-drums.ogg, synths: stems/climb-120-synths.ogg, arp: stems/climb-120-arp.ogg}}
      - {bpm: 136, stems: {drums: stems/climb-136-drums.ogg, synths: stems/climb-136-synths.ogg, arp: stems/climb-136-arp.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/climb-102-drums.ogg, synths: stems/climb-102-synths.ogg, arp: stems/climb-102-arp.ogg}}
      - {bpm: 172, stems: {drums: stems/climb-172-drums.ogg, synths: stems/climb-172-synths.ogg, arp: stems/climb-172-arp.ogg}}
    next:
      - {to: summit, when: {faster: 3%}, fill: crest}
      - {to: descent, when: {slower: 6%}}
      - {to: summit, when: {plays: 3}, fill: crest}

  summit:
    bars: 8
    layers:  # The arpeggio is for those who run.
      arp: {by: pace, from: 128, to: 150}
    takes:
      - {bpm: 90, stems: {drums: stems/summit-90-drums.ogg, synths: stems/summit-90-synths.ogg}}
      - {bpm: 105, stems: {drums: stems/summit-105-drums.ogg, synths: stems/summit-105-synths.ogg}}
      - {bpm: 120, stems: {drums: stems/summit-120-drums.ogg, synths: stems/summit-120-synths.ogg}}
      - {bpm: 136, stems: {drums: stems/summit-136-drums.ogg, synths: stems/summit-136-synths.ogg, arp: stems/summit-136-arp.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/summit-102-drums.ogg, synths: stems/summit-102-synths.ogg, arp: stems/summit-102-arp.ogg}}
      - {bpm: 172, stems: {drums: stems/summit-172-drums.ogg, synths: stems/summit-172-synths.ogg, arp: stems/summit-172-arp.ogg}}
    # Latest first. Each is sure to play once its time has come.
    next:
      - &winded {to: descent, when: {slower: 8%}, at: bar}
      - {to: ridge, when: {walked: 23.5min}}
      - {to: descent, when: {visits: {ridge: 1}}}
      - {to: ridge, when: {walked: 17min}}
      - {to: peak, when: {visits: {peak: 1}, chance: 25%}}
      - {to: descent, when: {visits: {peak: 1}}}
      - {to: peak, when: {walked: 7.5min}, fill: scree}
      - {to: descent, when: {plays: 2}}

  ridge:  # The peak, with the drums far off.
    bars: 8
    takes:
      - {bpm: 90, stems: {drums: {audio: stems/valley-90-drums.ogg, gain: -8}, synths: {audio: stems/peak-90-synths.ogg, gain: -2}}}
      - {bpm: 105, stems: {drums: {audio: stems/valley-105-drums.ogg, gain: -8}, synths: {audio: stems/peak-105-synths.ogg, gain: -2}}}
      - {bpm: 120, stems: {drums: {audio: stems/valley-120-drums.ogg, gain: -8}, synths: {audio: stems/peak-120-synths.ogg, gain: -2}}}
      - {bpm: 136, stems: {drums: {audio: stems/valley-136-drums.ogg, gain: -8}, synths: {audio: stems/peak-136-synths.ogg, gain: -2}}}
      - {bpm: 102, pulse: 3:2, stems: {drums: {audio: stems/valley-102-drums.ogg, gain: -8}, synths: {audio: stems/peak-102-synths.ogg, gain: -2}}}
      - {bpm: 172, stems: {drums: {audio: stems/valley-172-drums.ogg, gain: -8}, synths: {audio: stems/peak-172-synths.ogg, gain: -2}}}
    next:
      - {to: peak, fill: crest}

  peak:  # The summit a tone up, with bells.
    bars: 8
    takes:
      - {bpm: 90, stems: {drums: stems/summit-90-drums.ogg, synths: stems/peak-90-synths.ogg}}
      - {bpm: 105, stems: {drums: stems/summit-105-drums.ogg, synths: stems/peak-105-synths.ogg}}
      - {bpm: 120, stems: {drums: stems/summit-120-drums.ogg, synths: stems/peak-120-synths.ogg}}
      - {bpm: 136, stems: {drums: stems/summit-136-drums.ogg, synths: stems/peak-136-synths.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/summit-102-drums.ogg, synths: stems/peak-102-synths.ogg}}
      - {bpm: 172, stems: {drums: stems/summit-172-drums.ogg, synths: stems/peak-172-synths.ogg}}
    next:
      - {to: home, when: {walked: 23.5min}}
      - *winded
      - {to: descent}

  descent:
    bars: 4
    lead: {toward: 100, by: 30ms}  # Sits behind the steps, to give back what the climb took.
    takes:
      - {bpm: 90, stems: {drums: stems/descent-90-drums.ogg, synths: stems/descent-90-synths.ogg}}
      - {bpm: 105, stems: {drums: stems/descent-105-drums.ogg, synths: stems/descent-105-synths.ogg}}
      - {bpm: 120, stems: {drums: stems/descent-120-drums.ogg, synths: stems/descent-120-synths.ogg}}
      - {bpm: 136, stems: {drums: stems/descent-136-drums.ogg, synths: stems/descent-136-synths.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/descent-102-drums.ogg, synths: stems/descent-102-synths.ogg}}
      - {bpm: 172, stems: {drums: stems/descent-172-drums.ogg, synths: stems/descent-172-synths.ogg}}
    next:
      - *hurried
      - {to: climb, when: {plays: 2, walked: 23.5min}}
      - {to: [valley, forest, tunnel, glade], when: {plays: 2, visits: {glade: 1}}}
      - {to: glade, when: {plays: 2, walked: 12min}}
      - {to: [valley, forest, tunnel], when: {plays: 2, visits: {tunnel: 1}}}
      - {to: tunnel, when: {plays: 2, walked: 5min}}
      - {to: forest, when: {plays: 2, walked: 3min}}
      - {to: valley, when: {plays: 2}}

  lookout:
    bars: 4
    follow: free
    takes:
      - {bpm: 80, stems: {synths: stems/lookout.ogg}}
    next:
      - {back: true, when: walking, at: beat, fade: 0.5}

  home:
    bars: 2
    follow: free
    end: true
    takes:
      - {bpm: 90, stems: {synths: stems/home.ogg}}

fills:
  scree:
    beats: 2
    crash: stems/crash.ogg
    takes:
      - {bpm: 90, stems: {drums: stems/scree-90.ogg}}
      - {bpm: 105, stems: {drums: stems/scree-105.ogg}}
      - {bpm: 120, stems: {drums: stems/scree-120.ogg}}
      - {bpm: 136, stems: {drums: stems/scree-136.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/scree-102.ogg}}
      - {bpm: 172, stems: {drums: stems/scree-172.ogg}}
  crest:
    beats: 4
    crash: stems/crash.ogg
    takes:
      - {bpm: 90, stems: {drums: stems/crest-90.ogg}}
      - {bpm: 105, stems: {drums: stems/crest-105.ogg}}
      - {bpm: 120, stems: {drums: stems/crest-120.ogg}}
      - {bpm: 136, stems: {drums: stems/crest-136.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/crest-102.ogg}}
      - {bpm: 172, stems: {drums: stems/crest-172.ogg}}

stingers:
  set-off: {on: start, audio: stems/set-off.ogg, at: step, cooldown: 2min}
  surge: {on: faster, audio: stems/surge.ogg, at: beat, cooldown: 12}
  halt: {on: enter, audio: stems/halt.ogg, sections: [lookout]}
  marker:  # A post by the road, every hundred steps.
    on: step
    every: 100
    audio: [stems/marker-a.ogg, stems/marker-e.ogg]
    gain: -4
    sections: [valley, descent]
