// The parts of LLVM that nearly every file of the pass needs; precompiled.
#ifndef SPECLOOP_LLVM_H
#define SPECLOOP_LLVM_H

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/Statistic.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/CaptureTracking.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/OptimizationRemarkEmitter.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/PassManager.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/LoopSimplify.h"
#include "llvm/Transforms/Utils/LoopUtils.h"
#include "llvm/Transforms/Utils/ScalarEvolutionExpander.h"

#include <map>
#include <memory>
#include <optional>
#include <set>

// A figure for -save-stats, kept also where LLVM is built without assertions.
#define SPECLOOP_STATISTIC(Name, Text) static llvm::TrackingStatistic Name("specloop", #Name, Text)

namespace specloop {

using namespace llvm;

inline constexpr char PassName[] = "specloop";

// Runs a pass even on a function that asks not to be optimised.
template <typename Pass> void runPass(Pass P, Function &F, FunctionAnalysisManager &Analyses) {
    Analyses.invalidate(F, P.run(F, Analyses));
}

inline void changed(Function &F, FunctionAnalysisManager &Analyses) {
    Analyses.invalidate(F, PreservedAnalyses::none());
}

inline void moveBefore(Instruction *I, Instruction *Position) {
    I->moveBefore(*Position->getParent(), Position->getIterator());
}

inline AllocaInst *createTemporary(Function &F, Type *T, const Twine &Name) {
    return IRBuilder<>(&*F.getEntryBlock().begin()).CreateAlloca(T, nullptr, Name);
}

inline SCEVExpander createExpander(ScalarEvolution &Evolution) {
#if LLVM_VERSION_MAJOR >= 22
    return SCEVExpander(Evolution, "specloop");
#else
    return SCEVExpander(Evolution, Evolution.getDataLayout(), "specloop");
#endif
}

// The objects that a value may point into; none if it is no pointer.
inline SmallVector<const Value *> objectsOf(const Value &V) {
    SmallVector<const Value *> Objects;
    if (V.getType()->isPointerTy())
        getUnderlyingObjects(&V, Objects, nullptr, 0);
    return Objects;
}

inline bool mayBeCaptured(const Value *Pointer) {
    constexpr unsigned MostUses = 1000;
#if LLVM_VERSION_MAJOR >= 21
    return PointerMayBeCaptured(Pointer, true, MostUses);
#else
    return PointerMayBeCaptured(Pointer, true, true, MostUses);
#endif
}

// An instruction that has no effect but its value, and cannot trap.
inline bool isPure(const Instruction &I) {
    return !I.mayReadOrWriteMemory() && !isa<AllocaInst>(I) &&
           (!isa<CallBase>(I) || isa<IntrinsicInst>(I)) && isSafeToSpeculativelyExecute(&I);
}

} // namespace specloop

#endif
