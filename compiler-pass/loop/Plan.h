// A marked loop taken apart: what flows into it, between its iterations and out of it.
#ifndef SPECLOOP_PLAN_H
#define SPECLOOP_PLAN_H

#include "Abi.h"
#include "Notes.h"
#include "loop/Markers.h"

namespace specloop {

// How a chunk comes by a value that earlier iterations compute.
enum class Carry {
    Induction, // a closed form
    Scouted,   // the few instructions that compute it run ahead of the chunks
    Guessed,   // it is taken to be unchanged, and validated
    Partial,   // an integer reduction: each chunk starts from the identity
    Deferred,  // nothing but other deferred values needs it: its operations are replayed at commit
};

// A value with a place in the loop's state: a phi of the header, or of an exit block.
struct StateValue {
    PHINode *Phi = nullptr;
    Carry Kind = Carry::Guessed;
    uint64_t Offset = 0;
    Value *Step = nullptr;                // Induction
    Instruction *Operation = nullptr;     // Partial: one of its operations
    const PHINode *Accumulator = nullptr; // Partial: the header's phi
};

struct Plan {
    MarkedLoop Marked;
    Loop &loop() const { return *Marked.L; }
    Function &parent() const { return *loop().getHeader()->getParent(); }

    SetVector<Value *> Inputs;
    // Defined before the loop but repeated in each copy: its own locals, and errno's address.
    SetVector<Instruction *> Repeated;
    SmallVector<BasicBlock *> Exits;
    Value *Bound = nullptr;    // iterations at most, as an i64
    bool LatchCounted = false; // the latch leaves the loop exactly at the bound

    Value *ExtentBegin = nullptr, *ExtentSize = nullptr; // of the regular stores, as inputs

    SmallVector<StateValue> Carried, LiveOut;
    SmallPtrSet<Instruction *, 16> Scouted, Deferred;
    DenseMap<const Value *, Value *> Expected; // the value that the scout takes each phi to have
    uint64_t PredictedEnd = 0, GuessedEnd = 0, StateSize = 0;

    uint64_t reserveState(Type *);
};

// ---- Shape.cpp ----

struct Obstacle {
    std::string Reason;
    const Instruction *At = nullptr;
};
// Why the loop cannot be outlined, if there is a reason. Otherwise fills in its shape.
std::optional<Obstacle> takeShape(Plan &, FunctionAnalysisManager &);
// What keeps an instruction from being copied into another function, or null.
const char *whyUncopyable(const Instruction &);

// ---- Carried.cpp ----

enum class Deferral { Allowed, Forbidden };
void classifyCarried(Plan &, FunctionAnalysisManager &, Deferral);

// ---- Outline.cpp ----

// A copy of the loop as a function (state, count, inputs...), with the contract of specloop_chunk.
struct Body {
    Function *F = nullptr;
    ValueToValueMapTy Map;
    BasicBlock *Entry = nullptr;
    BranchInst *Pause = nullptr;                   // to its first successor at the end of the chunk
    DenseMap<const PHINode *, StoreInst *> Stores; // of each StateValue

    enum { StateArgument, CountArgument, FirstInput };
    Argument *argumentFor(const Plan &P, Value *Input) const {
        return F->getArg(FirstInput + (find(P.Inputs, Input) - P.Inputs.begin()));
    }
    template <typename T> T *copyOf(const T *Original) { return cast<T>(Map.lookup(Original)); }
};
void outline(Plan &, Body &, const Twine &Name);
// A function (inputs, state, argument) that unpacks the inputs and calls one like a Body.
Function *createEntry(Plan &, Function &Target, Type *Argument);
// The offset of each input where the parent stores them, and then the total size.
SmallVector<uint64_t> layOutInputs(const Plan &);

// ---- Extent.cpp ----

void measureStores(Plan &, FunctionAnalysisManager &);
void publishExtent(Plan &, Body &);

// ---- Predict.cpp, Deferred.cpp, Dispatch.cpp ----

Function *createScout(Plan &);
Function *createMerge(Plan &);
void startPartials(Plan &, Body &);
// Replaces the deferred operations by log records. Fails if their values overlap in time.
bool deferOperations(Plan &, Body &);

struct Versions {
    Function *Speculative = nullptr, *InPlace = nullptr;
};
// Puts the choice between the runtime and the original loop before the latter.
void dispatch(Plan &, Function &Sequential, Versions General, Versions Optimistic);

} // namespace specloop

#endif
