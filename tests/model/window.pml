/* The protocol of runtime/window/, for SPIN: claiming, marks, forwarding, squashing, parking,
 * taking over, promotion in place, exits and sleep. Names are those of the C functions.
 *
 * Each chunk adds one, modulo 3, to a cell that it reads and writes the sum to a cell; every choice
 * of the two is tried. It may poll or wait for its turn in between, and may leave the loop.
 *
 * Cells and marks are written through a store buffer for each worker, which drains in any order.
 * A section under the window's lock is one step, which starts by draining: that is the release of
 * its unlock and of alert. A look into another slot is one step, as its version makes it. Left
 * out: byte masks, predicted state, faults (to the window, a squash) and serializing (an exit).
 *
 * Checked: every chunk commits in order what the sequential loop reads (W1, W2), memory ends as
 * that loop leaves it, only a true dependence is a violation, a slot has one runner (W3), and no
 * worker sleeps for ever (W4). Each WITHOUT_ macro removes something that these rest on.
 *
 * check.py sets WORKERS (2 or 3), CHUNKS, SLOTS and MARKS; ONE_CELL makes every chunk depend on the
 * one before, which keeps a search with three workers small. */

#define CELLS 2
#define NONE 255

/* Shared locations. Chunks count from 1, so that a stamp of 0 marks nothing. */
#define READER(cell) (CELLS + (cell))
#define WRITER(cell) (2 * CELLS + (cell))
#define LOCATIONS (3 * CELLS)
#define LEASED (CHUNKS + 1)

#define SQUASHED 1
#define DISCARDED 2
#define OLDEST 4

/* Shows that a path is part of what was checked. */
#define REACHED(name) c_code { static int times; if (!times++) printf("reached %s\n", name); }

mtype = {RUNNING, PARKED, ORPHANED, FRESH, EXECUTED, POSTED, SLEEPING};
#define FREE 0
#define CLEAR 0

typedef Slot {
    mtype status, stage;
    byte number, attention, runner, producers;
    bool waiting, in_place, exit;
    bit source, target;
    bool exposed, written; /* the buffer */
    byte seen, value
};

Slot slots[SLOTS];
byte ring[CHUNKS + 2];
byte oldest = 1, next = 1;
bool open = true;
bool idle[WORKERS], asleep[WORKERS];
mtype event[WORKERS];
byte looked_at[WORKERS] = NONE; /* a slot whose version has not changed since the look */

byte memory[LOCATIONS];
byte pending[WORKERS * LOCATIONS] = NONE;

/* The sequential loop, for the assertions alone. */
byte truth[CELLS];
bool targeted[CELLS], dependent;

/* Scratch, within one step. */
hidden byte i, j, n, found, squashed;

#define my slots[slot]
#define SLOT(chunk) slots[ring[chunk]]
#define PENDING(location) pending[_pid * LOCATIONS + (location)]
#define LOAD(location) (PENDING(location) == NONE -> memory[location] : PENDING(location))

inline drain_one(entry) {
    memory[(entry) % LOCATIONS] = pending[entry];
    pending[entry] = NONE
}

inline release() {
    for (j : _pid * LOCATIONS .. _pid * LOCATIONS + LOCATIONS - 1) {
        if :: pending[j] != NONE -> drain_one(j) :: else fi
    }
}

/* ---- os.c ---- */

inline sl_event_post(worker) {
    if :: event[worker] == SLEEPING -> asleep[worker] = false :: else fi;
    event[worker] = POSTED
}

inline sl_event_wait() {
#ifdef WITHOUT_WAKE_BARRIER
    /* A plain load and store for the compare-and-swap: the store waits for the system call. */
    if :: event[_pid] == CLEAR -> event[_pid] = SLEEPING :: else fi;
#else
    d_step { if :: event[_pid] == CLEAR -> event[_pid] = SLEEPING :: else fi };
#endif
    asleep[_pid] = event[_pid] == SLEEPING;
    d_step { !asleep[_pid] -> event[_pid] = CLEAR }
}

/* ---- window.c, under the lock ---- */

inline wake_one() {
    j = 0;
    do
    :: j == WORKERS -> break
    :: j < WORKERS && idle[j] -> idle[j] = false; sl_event_post(j); break
    :: else -> j++
    od;
    skip
}

inline alert(chunk, bits) {
    SLOT(chunk).attention = SLOT(chunk).attention | bits;
    if :: SLOT(chunk).waiting -> sl_event_post(SLOT(chunk).runner) :: else fi
}

inline sl_buffer_clear(index) {
    slots[index].exposed = false;
    slots[index].written = false;
    slots[index].seen = 0;
    for (j : 0 .. WORKERS - 1) {
        if :: looked_at[j] == index -> looked_at[j] = NONE :: else fi
    }
}

inline sl_chunk_squash(index) {
    sl_buffer_clear(index);
    slots[index].stage = 0; /* failed */
    slots[index].exit = false;
    slots[index].value = 0
}

/* Resets all, so that states which differ only in a free slot are one. */
inline free_slot(index) {
    sl_chunk_squash(index);
    slots[index].status = FREE;
    slots[index].number = 0;
    slots[index].attention = 0;
    slots[index].runner = 0;
    slots[index].producers = 0;
    slots[index].in_place = false;
    slots[index].source = 0;
    slots[index].target = 0
}

inline squash(doomed) {
    alert(doomed, SQUASHED);
    if
    :: SLOT(doomed).status == PARKED -> SLOT(doomed).status = ORPHANED; wake_one()
    :: else
    fi
}

inline sl_window_squash(victim) {
    release();
    if
    :: victim > oldest && SLOT(victim).number == victim && looked_at[_pid] == ring[victim] ->
        assert(dependent);
        REACHED("early squash");
        squash(victim);
        squashed = 1 << victim;
        for (n : victim + 1 .. next - 1) {
            if
            :: SLOT(n).producers & squashed ->
                REACHED("transitive squash");
                squash(n);
                squashed = squashed | 1 << n
            :: else
            fi
        }
    :: else
    fi;
    looked_at[_pid] = NONE
}

/* Leaves in `found` the first orphan's slot, else a free one if a chunk may start, else NONE. */
inline find_work() {
    found = NONE;
    n = next <= CHUNKS;
    for (i : oldest .. next - 1) {
        if
        :: SLOT(i).status == ORPHANED && found == NONE -> found = ring[i]
        :: SLOT(i).status == PARKED && SLOT(i).exit -> n = false
        :: else
        fi
    };
    for (i : 0 .. SLOTS - 1) {
        if :: n && found == NONE && slots[i].status == FREE -> found = i :: else fi
    }
}

inline sl_window_claim() {
    release();
    idle[_pid] = false;
    find_work();
    slot = (open -> found : NONE);
    if
    :: slot == NONE -> idle[_pid] = open
    :: else ->
        if
        :: my.status == ORPHANED -> REACHED("adoption")
        :: else ->
            my.stage = FRESH;
            my.attention = (oldest == next -> OLDEST : 0);
            my.number = next;
            my.source = (next == 1 -> 0 : choice & 1); /* at first the cells are alike */
            my.target = choice >> 1;
            dependent = dependent || targeted[my.source];
            targeted[my.target] = true;
            ring[next] = slot;
            next++
        fi;
        my.status = RUNNING;
        my.runner = _pid;
        find_work();
        if :: found != NONE -> wake_one() :: else fi
    fi;
    choice = 0
}

inline sl_window_commit() {
#ifndef WITHOUT_RELEASE
    release();
#endif
    assert(open && my.number == oldest && my.value == (truth[my.source] + 1) % 3);
    truth[my.target] = my.value;
    open = !my.exit;
    free_slot(slot);
    slot = NONE;
    oldest++;
    if
    :: !open ->
        for (n : oldest .. next - 1) {
            if
            :: SLOT(n).status == RUNNING -> REACHED("discard"); alert(n, DISCARDED)
            :: else -> free_slot(ring[n])
            fi
        };
        oldest = next;
        for (n : 1 .. WORKERS) { wake_one() }
    :: open && oldest < next ->
        alert(oldest, OLDEST);
#ifndef WITHOUT_TAKING_OVER
        if
        :: SLOT(oldest).status != RUNNING ->
            REACHED("taking over");
            slot = ring[oldest];
            my.status = RUNNING;
            my.runner = _pid;
            wake_one()
        :: else
        fi
#endif
    :: else
    fi;
    skip
}

/* ---- marks.c ---- */

#define HOLDS(chunk) (SLOT(chunk).number == chunk)
#define WROTE(chunk, cell) (HOLDS(chunk) && SLOT(chunk).written && SLOT(chunk).target == cell)

inline sl_marks_read() {
    d_step {
        bound = oldest;
        other = my.number;
        n = LOAD(READER(my.source));
        if
        :: n < my.number -> PENDING(READER(my.source)) = (n >= bound -> LEASED : my.number)
        :: else
        fi
    };
    if
    :: LOAD(WRITER(my.source)) >= bound ->
        do
        :: d_step { other > bound && !WROTE(other - 1, my.source) -> other-- }
        :: d_step {
               other > bound && WROTE(other - 1, my.source) ->
               REACHED("forward");
               my.seen = SLOT(other - 1).value;
               my.producers = 1 << (other - 1)
           };
           break
        :: d_step { other <= bound -> my.seen = LOAD(my.source) }; break
        od
    :: else
    fi
}

inline sl_marks_write() {
    d_step {
        if :: LOAD(WRITER(my.target)) < my.number -> PENDING(WRITER(my.target)) = my.number
        :: else fi;
        other = my.number + 1;
        bound = (LOAD(READER(my.target)) > my.number -> next : 0)
    };
    do
    :: d_step {
           other < bound ->
           if
           :: HOLDS(other) && SLOT(other).exposed && SLOT(other).source == my.target &&
              SLOT(other).seen != my.value -> looked_at[_pid] = ring[other]; choice = other
           :: else
           fi;
           other = (WROTE(other, my.target) -> bound : other + 1)
       };
       if :: d_step { choice -> sl_window_squash(choice); choice = 0 } :: !choice fi
    :: d_step { other >= bound -> other = 0; bound = 0 }; break
    od
}

/* ---- chunk.c ---- */

inline promote() {
    if
#ifndef WITHOUT_VALIDATION
    :: atomic {
           my.exposed && my.seen != LOAD(my.source) ->
           assert(dependent);
           REACHED("stale at commit");
           goto fail
       }
#endif
    :: else
    fi;
    d_step {
        my.in_place = true;
        my.attention = 0;
        if :: my.written -> PENDING(my.target) = my.value :: else fi
    };
    d_step { sl_buffer_clear(slot); skip }
}

active [WORKERS] proctype worker() {
    byte slot = NONE, other, bound, choice;

claim:
    atomic {
        skip;
#ifndef ONE_CELL
        if :: choice = 0 :: choice = 1 :: choice = 2 :: choice = 3 fi;
#endif
        d_step { sl_window_claim() };
        if
        :: slot != NONE -> goto attend
        :: !open -> goto leave
        :: else
        fi
    };
    sl_event_wait();
    goto claim;

fail:
    atomic { sl_chunk_squash(slot) };
attend:
    atomic {
        assert(my.status == RUNNING && my.runner == _pid);
        if
        :: my.attention & DISCARDED -> goto discard
        :: (my.attention & (DISCARDED | SQUASHED)) == SQUASHED -> goto restart
        :: my.attention == OLDEST && my.stage == EXECUTED -> goto validate
        :: my.attention == OLDEST && my.stage != EXECUTED ->
            my.in_place = true;
            my.attention = 0;
            goto execute
        :: !my.attention && my.stage == FRESH -> my.stage = EXECUTED; goto execute
        :: else
        fi
    };
    atomic { /* sl_window_park */
        d_step { release(); skip };
        if
        :: my.attention -> goto attend
        :: else -> my.status = PARKED; my.runner = 0; slot = NONE; goto claim
        fi
    };

discard:
    atomic { skip; d_step { release(); free_slot(slot); slot = NONE } };
    goto claim;

restart:
    atomic { sl_chunk_squash(slot) };
    d_step {
        release();
        my.stage = FRESH;
        my.producers = 0;
        my.attention = my.attention & ~SQUASHED
    };
    goto attend;

execute:
    if
    :: d_step { my.in_place -> my.value = (LOAD(my.source) + 1) % 3 }
    :: d_step { !my.in_place -> my.seen = LOAD(my.source) };
#if MARKS
        sl_marks_read();
#endif
        atomic { my.exposed = true; my.value = (my.seen + 1) % 3; other = 0; bound = 0 };
        if
        :: goto store
        :: my.attention /* a poll that finds something */
        :: do /* sl_window_wait */
           :: atomic {
                  d_step { release(); my.waiting = !my.attention };
                  if :: !my.waiting -> break :: else -> REACHED("waiting") fi
              };
              sl_event_wait()
           od
        fi;
        if :: my.attention & (SQUASHED | DISCARDED) -> goto fail :: else fi;
        promote()
    fi;
store:
    atomic {
        if :: my.in_place -> PENDING(my.target) = my.value :: else -> my.written = true fi;
        if :: my.exit = true :: my.exit = my.number == CHUNKS fi
    };
#if MARKS
    sl_marks_write();
#endif
    if :: my.in_place -> goto commit :: else -> goto attend fi;

validate:
    promote();
commit:
    atomic {
        skip;
        d_step { sl_window_commit() };
        if :: slot == NONE -> goto claim :: else -> goto attend fi
    };

leave:
    skip
}

active proctype store_buffers() {

end:
    do
    :: atomic {
           timeout && !open ->
           assert(memory[0] == truth[0] && memory[1] == truth[1]);
           break
       }
#define DRAIN(entry) \
    :: d_step { pending[entry] != NONE -> drain_one(entry) }
#define DRAIN_WORKER(first) \
    DRAIN(first) DRAIN(first + 1) DRAIN(first + 2) \
    DRAIN(first + 3) DRAIN(first + 4) DRAIN(first + 5)
    DRAIN_WORKER(0) DRAIN_WORKER(LOCATIONS)
#if WORKERS == 3
    DRAIN_WORKER(2 * LOCATIONS)
#endif
    od
}
