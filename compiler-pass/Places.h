// Under -g, the source lines that the runtime's report names. Code notes its place in the chunk's
// context just before it calls the runtime, so no inline check changes.
#ifndef SPECLOOP_PLACES_H
#define SPECLOOP_PLACES_H

#include "Abi.h"

namespace specloop {

struct Plan;

// An instruction that a call to the runtime stands for, and its bytes within the call's access.
struct Part {
    const Instruction *Source;
    uint64_t Bytes = ~uint64_t{0};
};
// Does nothing in a function without debug information.
void notePlace(Emitter &, ArrayRef<Part>);
// Notes a place before each call to the runtime that may touch memory or serialize, and has none.
void notePlaces(Function &);
// The loop's specloop_carried list, or null without debug information.
Constant *describeCarried(Plan &);

} // namespace specloop

#endif
