# Every key is described in Iola's song reference. After each edit, run: iola check .
iola: 1
title: song
start: verse
follow: lock  # lock: beats on steps; tempo: match the pace only; free: as recorded

sections:
  verse:
    bars: 1  # sound past the last bar is a tail, and rings on
    meter: 4/4
    takes:  # the one nearest the walker's pace plays
      - bpm: 120
        audio: verse 120bpm.flac
    # To branch to another section: next: [{to: NAME, when: {faster: 8%}}]

