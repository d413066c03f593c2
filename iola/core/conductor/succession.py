"""How a song ends, and how the next takes its place."""

from math import inf

from iola.core.conductor.arranger import Arranger, pickup_s
from iola.core.conductor.brancher import Brancher
from iola.core.conductor.groove import Groove
from iola.core.conductor.plan import Plan
from iola.core.conductor.transport import PLAY_OUT_S, SETTLE_S, Transport
from iola.core.events import Event
from iola.core.pace.pace import Pace
from iola.core.song import Song

FINAL_FADE_S = 3.0
USUAL_LENGTH_S = 300.0
"""For a song with no end of its own, when another is waiting."""
CROSS_OVER_S = 1.5
WALK_OVER = "the walk is over"
LAST_ENDED, HAD_ITS_TIME = "the last song ended", "the song has had its time"


class Succession:
    def __init__(
        self,
        plan: Plan,
        groove: Groove,
        arranger: Arranger,
        brancher: Brancher,
        transport: Transport,
    ) -> None:
        self._plan, self._groove, self._arranger, self._brancher = plan, groove, arranger, brancher
        self._transport = transport
        self.replacement: Song | None = None
        """It takes over in the same place, whereas `queued` follows from its top."""
        self.queued: Song | None = None
        self.played_s = 0.0
        self.walk_over = self.song_over = self._skipping = False

    def replace_song(self, song: Song) -> None:
        if self.walk_over:
            return
        if self.song_over:
            self._transport.forget()
        self.replacement, self.song_over = song, False
        self._arranger.closing, self._brancher.idle_until_s = False, 0.0

    def skip(self) -> None:
        """Go to the queued song on the next step, or to the next that is queued."""
        self._skipping = True

    def finish(self, now_s: float) -> list[Event]:
        """The walk is over: play the song's ending, or fade."""
        self.walk_over, self.replacement, self.queued = True, None, None
        if self._plan.begun and self._close(WALK_OVER):
            return []
        self._plan.close(FINAL_FADE_S)
        was_over, self.song_over = self.song_over, True
        return [] if was_over else [Event(now_s, "end", {"reason": WALK_OVER})]

    def move_on(self, now_s: float, pace: Pace) -> list[Event]:
        """Bring in the queued song, once this one is over or has had its time."""
        plan, rate, song = self._plan, self._groove.rate, self.queued
        assert song
        if self._skipping or self.song_over:
            reason = "it was asked for" if self._skipping else LAST_ENDED
            plan.close(CROSS_OVER_S)
            return self._begin(song, reason, now_s, pace)
        if not plan.begun or not pace.walking:
            return []
        playing = plan.passages[0]
        if playing.visit.number < self._arranger.first_visit:
            return []
        if not self._arranger.closing and self.played_s > _length_s(self._arranger.song):
            if self._close(HAD_ITS_TIME, PLAY_OUT_S):
                return []
            reason, fade_s = HAD_ITS_TIME, CROSS_OVER_S
            end = playing.visit.form.after(playing.beat, "bar")
        elif len(plan.passages) == 1 and playing.visit.is_last and not playing.visit.branch:
            reason, fade_s, end = LAST_ENDED, None, playing.last_beat
        else:
            return []
        left_s = playing.seconds_to(end, rate)
        if left_s > pickup_s(song.sections[song.start].takes) + pace.period_s / 2:
            return []
        if playing.visit.section.follow != "lock" or not playing.on_step(end):
            plan.close(fade_s or SETTLE_S, left_s if fade_s else inf)
            return self._begin(song, reason, now_s, pace, left_s - pace.period_s / 4)
        plan.call_off(playing.visit, end)
        events = self._begin(song, reason, now_s, pace)
        self._arranger.segue(end, fade_s, reason, pace.per_minute, rate)
        return events

    def _begin(
        self, song: Song, reason: str, now_s: float, pace: Pace, wait_s: float = 0.0
    ) -> list[Event]:
        """If nothing is planned, it comes in on the first step after `wait_s`."""
        self._arranger.begin(song)
        self._brancher.progress.restart()
        self.queued = self.replacement = None
        self._transport.forget()
        self._skipping, self.song_over, self.played_s = False, False, 0.0
        if pace.walking and not self._plan.passages:
            self._transport.enter(now_s, pace, None, wait_s, reason)
        return [Event(now_s, "song", {"title": song.title, "reason": reason})]

    def _close(self, reason: str, within_s: float = 0.0) -> bool:
        """Head for the song's end. False if it has none near, and so must fade."""
        song, visit, rate = self._arranger.song, self._plan.passages[-1].visit, self._groove.rate
        ending = song.sections[song.ending] if song.ending else None
        if visit.section is ending or self._transport.is_playing_out():
            visit.is_last = True
        elif ending:
            self._brancher.end_with(ending, reason, rate, within_s)
        else:
            return False
        self._arranger.closing, self._brancher.idle_until_s = True, 0.0
        return True


def _length_s(song: Song) -> float:
    ends = any(
        section.ends_song for section in song.sections.values() if section.name != song.ending
    )
    return song.length_s or (inf if ends else USUAL_LENGTH_S)
