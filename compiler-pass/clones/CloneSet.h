// The clones of all functions that some roots can reach, made together so that what the whole of
// them writes can tell which reads need no check.
#ifndef SPECLOOP_CLONE_SET_H
#define SPECLOOP_CLONE_SET_H

#include "Abi.h"
#include "Notes.h"
#include "clones/Origins.h"

#include <deque>

namespace specloop {

// What all clone sets of a module share.
struct Workshop {
    Module &M;
    FunctionAnalysisManager &Analyses;
    bool Optimises;
    ModuleFacts Facts;
    bool ErrnoEscapes;
    // Functions with marked loops, as they were before the pass put calls to the runtime in them.
    MapVector<Function *, Function *> Pristine = {};
    // Where the runtime leaves the entering thread's address of each thread-local variable. One of
    // the C library's goes by the function that locates it.
    MapVector<GlobalValue *, GlobalVariable *> ThreadLocals = {};
    std::map<const Function *, bool> Cloneable = {};
    std::set<uint64_t> SeenLoops = {};

    // Whether a direct call to it may go to a clone instead.
    bool canClone(Function &);
};

struct Clone {
    Function *Original = nullptr;  // null for a loop's body
    uint64_t PrivateArguments = 0; // a bit for each that points to a local of the chunk
    // Analysis looks at the first; a loop's two bodies are two Clones with only one each.
    Function *Speculative = nullptr, *InPlace = nullptr;
    DenseMap<const Value *, Origin> Origins; // of arguments, and of pointers in the loop's state
    SmallVector<Clone *> Callees;
    bool Plain = true; // the original can run in place on any thread
    bool WritesShared = false;

    Function &code() const { return Speculative ? *Speculative : *InPlace; }
    bool isPrivate(const Value *Pointer) const;
    Origin originOf(const Value *Pointer, const ModuleFacts &) const;
};

enum class Outlook {
    Generic,    // for callers in other files: any loop may be writing anything
    General,    // for one loop
    Optimistic, // for one loop, while it calls no other file's writers and grows no block
};

class CloneSet {
public:
    CloneSet(Workshop &W, Outlook View) : W(W), View(View) {}

    Clone &addBody(Function *Speculative, Function *InPlace);
    Clone &addFunction(Function &, uint64_t PrivateArguments = 0);
    void analyse();
    // Whether the optimistic outlook would free more reads of their checks.
    bool optimismPays() const { return OptimisticGain > 0; }
    void instrument();

    const std::deque<Clone> &clones() const { return Clones; }
    std::deque<Clone> &clones() { return Clones; }
    Clone *calleeOf(const Instruction &);
    Workshop &workshop() { return W; }

private:
    void prepare(Clone &);
    void findCallees(Clone &);
    void propagateOrigins();
    void propagateEffects();

    Workshop &W;
    Outlook View;
    std::deque<Clone> Clones;
    std::map<std::pair<Function *, uint64_t>, size_t> Indices;
    unsigned OptimisticGain = 0;
};

// ---- ReadOnly.cpp ----

// Notes each private write and each read that needs no check. Returns how many more reads the
// optimistic outlook would free.
unsigned noteAccesses(CloneSet &, Outlook);

// ---- Calls.cpp ----

enum class Treatment {
    None,     // nothing, or a load or store
    Dropped,  // an assumption that a doomed chunk may break
    Transfer, // memcpy, memmove or memset
    Cloned,
    Replaced, // by the runtime's version
    External, // its clone, if there is one, is found at run time
    Errno,
    ThreadLocal,
    Serial, // irreversible
};
Treatment treatmentOf(const Instruction &);
enum class Mode { Speculative, InPlace };
void rewriteErrno(Function &);
void rewriteCalls(Function &, CloneSet &, Mode);
void dropAssumptions(Function &, Mode);

// ---- The steps that make a speculative clone, in their order ----

void moveBlocksToFrame(Function &, Workshop &);         // Blocks.cpp
void lowerTransfers(Function &);                        // Transfers.cpp
void logUpdates(Function &, bool IsBody, Workshop &);   // Updates.cpp
void hoistRanges(Function &, Workshop &);               // Ranges.cpp
void addPlainTwin(Function &, bool IsBody, Workshop &); // Twin.cpp
void checkAccesses(Function &, Workshop &);             // Checks.cpp
void guardPrivateWrites(Function &, Workshop &);        // Guards.cpp
void moveFrameToArena(Function &);                      // Frames.cpp
void insertPolls(Function &, Function *InPlace);        // Polls.cpp

void noteLocalBlocks(Function &, Workshop &); // Blocks.cpp
Value *isInArena(Emitter &, Value *Address);  // Frames.cpp

// ---- Registry.cpp ----

// Clones every function that another file could call. Returns the table for the runtime.
Constant *cloneForOtherFiles(Workshop &);
void registerModule(Workshop &, Constant *Functions, bool HasLoops);

} // namespace specloop

#endif
