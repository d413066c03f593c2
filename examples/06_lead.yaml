# The music asks for a change of pace, and then branches on it. A recorded walk cannot answer, so
# try it live: iola play examples/06_lead.yaml --sensor tap
iola: 1
title: Lead
sections:
  climb:
    bars: 4
    lead: 30ms  # Beats come just before the steps, and a walker hurries to meet them.
    takes:
      - bpm: 120
        stems:
          drums: ../compositions/switchback/stems/climb-120-drums.ogg
          synths: ../compositions/switchback/stems/climb-120-synths.ogg
    next:
      - {to: summit, when: {faster: 4%}}
  summit:
    bars: 8
    lead: {toward: 115}  # Ahead of a slower walker, and behind a faster one.
    takes:
      - bpm: 120
        stems:
          drums: ../compositions/switchback/stems/summit-120-drums.ogg
          synths: ../compositions/switchback/stems/summit-120-synths.ogg
    next:
      - {to: climb, when: {plays: 2}}
