/* The mailbox of runtime/window/errand.c, for SPIN. The oldest chunk's runner asks an author to
 * commit one slot after another, and may withdraw at any time; the author may stop answering.
 *
 * A commit adds one to a cell, through its thread's store buffer, which a release drains.
 *
 * Checked: each commit happens once and sees the one before (E1), and the asker never waits for an
 * author that has not begun (E2). */

#define COMMITS 3
#define NONE 255

#define REACHED(name) c_code { static int times; if (!times++) printf("reached %s\n", name); }

mtype = {EMPTY, ASKED, TAKEN, ANSWERED};
mtype mailbox = EMPTY;
byte cell, truth;
byte pending[2] = NONE;

inline drain(thread) {
    if
    :: pending[thread] != NONE -> cell = pending[thread]; pending[thread] = NONE
    :: else
    fi
}

inline commit(thread) {
    atomic {
        assert((pending[thread] != NONE -> pending[thread] : cell) == truth && truth == round);
        truth++;
        pending[thread] = truth
    }
}

byte round;

active proctype asker() {
    do
    :: round == COMMITS -> break
    :: else ->
        atomic { drain(0); mailbox = ASKED };
        if
#ifdef WITHOUT_SWAP
        :: mailbox == ASKED -> mailbox = EMPTY; commit(0)
#else
        :: atomic { mailbox == ASKED -> mailbox = EMPTY }; REACHED("withdrawal"); commit(0)
#endif
        :: mailbox == ANSWERED -> mailbox = EMPTY; REACHED("answer")
        fi;
        round++
    od;
    assert(truth == COMMITS)
}

active proctype author() {
end:
    do
    :: mailbox == ASKED ->
        if
        :: atomic { mailbox == ASKED -> mailbox = TAKEN };
            commit(1);
#ifdef WITHOUT_RELEASE
            mailbox = ANSWERED
#else
            atomic { drain(1); mailbox = ANSWERED }
#endif
        :: else
        fi
    :: break
    od
}

active proctype memory() {
end:
    do
    :: atomic { pending[0] != NONE -> drain(0) }
    :: atomic { pending[1] != NONE -> drain(1) }
    od
}
