/* Go-back-N with a window of N frames, over links that may lose any frame or acknowledgement. */
#ifndef N
#define N 4
#endif
#define SPAN (N + 1)
chan frames = [N] of { byte, byte };
chan acks = [N] of { byte };

active proctype Sender() {
  byte base, sent, payload, ack, gain;
  xs frames; xr acks;
  do
  :: sent < N -> frames!(base + sent) % SPAN, (payload + sent) % 7; sent++
  :: acks?ack ->
     gain = (ack + 1 + SPAN - base) % SPAN;
     if
     :: gain <= sent -> base = (base + gain) % SPAN; payload = (payload + gain) % 7; sent = sent - gain
     :: else
     fi
  :: timeout -> sent = 0
  od
}

active proctype Receiver() {
  byte wanted, expected, number, payload;
  xr frames; xs acks;
  do
  :: frames?number, payload ->
     if
     :: number == wanted -> assert(payload == expected); wanted = (wanted + 1) % SPAN; expected = (expected + 1) % 7
     :: else
     fi;
     if
     :: acks!(wanted + N) % SPAN
     :: skip
     fi
  :: frames?_, _
  od
}
