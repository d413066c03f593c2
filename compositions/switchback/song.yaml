# Hills for the ears, from a walk at 100 steps a minute to a run at 180: synth-pop at 105, house
# at 120, breakbeat at 136, a hemiola for jogging at 153, and drum and bass at 172.
# The climb leans ahead of your steps. Go with it, and you reach the summit sooner.
iola: 1
title: Switchback
credits: Made by score.py from its own synthesizers and sampled drums. See CREDITS.md.
start: valley
ending: home

anywhere:
  - {to: lookout, when: stopped, at: beat, fade: 2}

sections:
  valley:
    bars: 8
    layers:  # The arpeggio is the reward for settling into a stride.
      arp: {by: steadiness, from: 0.4, to: 0.8, fade: 4}
    takes:
      - bpm: 105
        stems:
          drums: stems/valley-105-drums.ogg
          synths: stems/valley-105-synths.ogg
          arp: stems/valley-105-arp.ogg
      - bpm: 120
        stems:
          drums: stems/valley-120-drums.ogg
          synths: stems/valley-120-synths.ogg
          arp: stems/valley-120-arp.ogg
      - bpm: 136
        stems:
          drums: stems/valley-136-drums.ogg
          synths: stems/valley-136-synths.ogg
          arp: stems/valley-136-arp.ogg
      - bpm: 102
        pulse: 3:2
        stems:
          drums: stems/valley-102-drums.ogg
          synths: stems/valley-102-synths.ogg
          arp: stems/valley-102-arp.ogg
      - bpm: 172
        stems:
          drums: stems/valley-172-drums.ogg
          synths: stems/valley-172-synths.ogg
          arp: stems/valley-172-arp.ogg
    next:
      - {to: climb, when: {faster: 6%}, at: bar, fill: scree}
      - {to: climb, when: {plays: 2}, fill: scree}

  climb:
    bars: 4
    lead: {toward: 180, by: 30ms}  # Invites the change of pace that the first rule waits for.
    layers:  # The arpeggio tells you that it is working.
      arp: {by: trend, from: 0%, to: 3%, fade: 1}
    takes:
      - bpm: 105
        stems:
          drums: stems/climb-105-drums.ogg
          synths: stems/climb-105-synths.ogg
          arp: stems/climb-105-arp.ogg
      - bpm: 120
        stems:
          drums: stems/climb-120-drums.ogg
          synths: stems/climb-120-synths.ogg
          arp: stems/climb-120-arp.ogg
      - bpm: 136
        stems:
          drums: stems/climb-136-drums.ogg
          synths: stems/climb-136-synths.ogg
          arp: stems/climb-136-arp.ogg
      - bpm: 102
        pulse: 3:2
        stems:
          drums: stems/climb-102-drums.ogg
          synths: stems/climb-102-synths.ogg
          arp: stems/climb-102-arp.ogg
      - bpm: 172
        stems:
          drums: stems/climb-172-drums.ogg
          synths: stems/climb-172-synths.ogg
          arp: stems/climb-172-arp.ogg
    next:
      - {to: summit, when: {faster: 3%}, fill: crest}
      - {to: descent, when: {slower: 6%}}
      - {to: summit, when: {plays: 3}, fill: crest}

  summit:
    bars: 8
    layers:  # The arpeggio is for those who run.
      arp: {by: pace, from: 128, to: 150}
    takes:
      - bpm: 105
        stems:
          drums: stems/summit-105-drums.ogg
          synths: stems/summit-105-synths.ogg
      - bpm: 120
        stems:
          drums: stems/summit-120-drums.ogg
          synths: stems/summit-120-synths.ogg
      - bpm: 136
        stems:
          drums: stems/summit-136-drums.ogg
          synths: stems/summit-136-synths.ogg
          arp: stems/summit-136-arp.ogg
      - bpm: 102
        pulse: 3:2
        stems:
          drums: stems/summit-102-drums.ogg
          synths: stems/summit-102-synths.ogg
          arp: stems/summit-102-arp.ogg
      - bpm: 172
        stems:
          drums: stems/summit-172-drums.ogg
          synths: stems/summit-172-synths.ogg
          arp: stems/summit-172-arp.ogg
    next:
      - {to: descent, when: {slower: 8%}, at: bar, fill: scree}
      - {to: descent, when: {plays: 2}, fill: scree}

  descent:
    bars: 4
    lead: {toward: 100, by: 30ms}  # Sits behind the steps, to give back what the climb took.
    takes:
      - {bpm: 105, stems: {drums: stems/descent-105-drums.ogg, synths: stems/descent-105-synths.ogg}}
      - {bpm: 120, stems: {drums: stems/descent-120-drums.ogg, synths: stems/descent-120-synths.ogg}}
      - {bpm: 136, stems: {drums: stems/descent-136-drums.ogg, synths: stems/descent-136-synths.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/descent-102-drums.ogg, synths: stems/descent-102-synths.ogg}}
      - {bpm: 172, stems: {drums: stems/descent-172-drums.ogg, synths: stems/descent-172-synths.ogg}}
    next:
      - {to: climb, when: {faster: 6%}, at: bar, fill: scree}
      - {to: valley, when: {plays: 2}, fill: scree}

  lookout:
    bars: 4
    follow: free
    takes:
      - {bpm: 80, stems: {synths: stems/lookout.ogg}}
    next:
      - {to: valley, when: walking, at: beat, fade: 0.5}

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
      - {bpm: 105, stems: {drums: stems/scree-105.ogg}}
      - {bpm: 120, stems: {drums: stems/scree-120.ogg}}
      - {bpm: 136, stems: {drums: stems/scree-136.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/scree-102.ogg}}
      - {bpm: 172, stems: {drums: stems/scree-172.ogg}}
  crest:
    beats: 4
    crash: stems/crash.ogg
    takes:
      - {bpm: 105, stems: {drums: stems/crest-105.ogg}}
      - {bpm: 120, stems: {drums: stems/crest-120.ogg}}
      - {bpm: 136, stems: {drums: stems/crest-136.ogg}}
      - {bpm: 102, pulse: 3:2, stems: {drums: stems/crest-102.ogg}}
      - {bpm: 172, stems: {drums: stems/crest-172.ogg}}

stingers:
  set-off: {on: start, audio: stems/set-off.ogg, at: step}
  surge: {on: faster, audio: stems/surge.ogg, at: beat, cooldown: 12}
  halt: {on: stop, audio: stems/halt.ogg, at: now}
  marker:  # A post by the road, every hundred steps.
    on: step
    every: 100
    audio: [stems/marker-a.ogg, stems/marker-e.ogg]
    gain: -4
    sections: [valley, descent]
