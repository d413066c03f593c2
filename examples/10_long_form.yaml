# A form that remembers the walk. Its times are cut down to fit the example walk.
iola: 1
title: Long form
length: 2min  # when another song is waiting
ending: outro

sections:
  verse:
    bars: 8
    takes:
      - bpm: 110
        stems:
          drums: ../compositions/crosswalk/stems/verse-110-drums.ogg
          band: ../compositions/crosswalk/stems/verse-110-band.ogg
    next:
      - {to: outro, when: {walked: 5min}}
      - {to: break, when: {steps: 12}, every: 4}
  break:  # Two bars from the middle of a longer file.
    bars: 2
    takes:
      - bpm: 110
        region: {from: 4.364}
        also_in: neither
        stems: {drums: ../compositions/crosswalk/stems/chorus-110-drums.ogg}
    next:
      - {to: verse, when: {visits: 2, chance: 50%}, enter: 5, fade_in: 1}
      - {to: duet}
  duet:
    bars: 8
    takes:
      - bpm: 110
        stems:
          drums: ../compositions/crosswalk/stems/verse-110-drums.ogg
          band: {audio: ../compositions/crosswalk/stems/verse-110-band.ogg, gain: -3}
          sax: ../compositions/crosswalk/stems/sax-110.ogg
    next:
      - {to: verse}
  outro:
    bars: 2
    follow: free
    end: true
    takes:
      - {bpm: 84, audio: ../compositions/crosswalk/stems/outro.ogg}

stingers:
  arrival: {on: enter, sections: [duet], audio: ../compositions/crosswalk/stems/crash.ogg}
