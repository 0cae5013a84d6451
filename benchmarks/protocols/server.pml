/* N clients share one queue of requests to a lock server, and each sends along the channel for its reply. */
#ifndef N
#define N 5
#endif
mtype = { lock, unlock, granted, refused };
chan requests = [N] of { mtype, chan };
byte inside;

active proctype Server() {
  chan reply; bool is_locked;
  xr requests;
end: do
  :: requests?lock, reply ->
     if
     :: is_locked -> reply!refused
     :: else -> is_locked = true; reply!granted
     fi
  :: requests?unlock, _ -> is_locked = false
  od
}

active [N] proctype Client() {
  chan own = [1] of { mtype };
  xr own;
  do
  :: requests!lock, own;
     if
     :: own?granted -> inside++; assert(inside == 1); inside--; requests!unlock, own
     :: own?refused
     fi
  od
}
