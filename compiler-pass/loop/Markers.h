// Markers carry a loop's identity through inlining and simplification. They touch no memory that
// the program can see, so the loop is optimised as it would be without them.
#ifndef SPECLOOP_MARKERS_H
#define SPECLOOP_MARKERS_H

#include "Llvm.h"

namespace specloop {

// What the source said of a loop.
struct Request {
    uint64_t Id = 0;
    StringRef File, Schedule;
    uint64_t Line = 0, Chunk = 0, Threads = 0;
    DebugLoc Location;

    std::string place() const;
};

struct MarkedLoop {
    Request Source;
    Loop *L = nullptr; // null if optimisation has left no loop
    SmallVector<CallInst *, 2> Iterations;
};

bool isMarker(const Instruction &);
bool hasMarkers(const Function &);
void eraseMarkers(Function &);

// At the start of the pipeline: declares what markers do, and keeps their loops from being
// unrolled.
bool protectMarkers(Module &, FunctionAnalysisManager &);

// An outermost marked loop of a function, or nothing.
std::optional<MarkedLoop> findMarkedLoop(Function &, LoopInfo &, DominatorTree &);
// Undoes protectMarkers for one loop, which its copies then inherit.
void allowUnrolling(Loop &);

} // namespace specloop

#endif
