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
#include "llvm/IR/ConstantRange.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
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

// The uses of a pointer and of all that objectsOf traces back to it, but for those steps
// themselves.
inline SmallVector<const Use *> finalUsesOf(const Value *Pointer) {
    SmallVector<const Use *> Uses;
    SetVector<const Value *> Derived;
    Derived.insert(Pointer);
    for (size_t Next = 0; Next < Derived.size(); Next++)
        for (const Use &U : Derived[Next]->uses())
            if (isa<GEPOperator, PHINode, SelectInst>(U.getUser()) &&
                U.getUser()->getType()->isPointerTy())
                Derived.insert(U.getUser());
            else
                Uses.push_back(&U);
    return Uses;
}

// Whether a use of a pointer lets no other pointer come of it.
inline bool onlyAccesses(const Use &U) {
    return isa<LoadInst, ICmpInst, MemIntrinsic>(U.getUser()) ||
           (isa<StoreInst>(U.getUser()) && U.getOperandNo() == StoreInst::getPointerOperandIndex());
}

// Whether a pointer that objectsOf does not trace back to this one may lead to its object. LLVM
// allows a callee to return it (from version 21 on) and, under `noescape`, to store it for a while.
inline bool mayBeCaptured(const Value *Pointer) {
    constexpr unsigned MostUses = 1000;
    SetVector<const Value *> Names;
    Names.insert(Pointer);
    for (size_t Next = 0; Next < Names.size(); Next++) {
#if LLVM_VERSION_MAJOR >= 21
        if (PointerMayBeCaptured(Names[Next], true, MostUses))
#else
        if (PointerMayBeCaptured(Names[Next], true, true, MostUses))
#endif
            return true;
        for (const Use *U : finalUsesOf(Names[Next])) {
            const auto *Call = dyn_cast<CallBase>(U->getUser());
            if (!Call || !Call->isArgOperand(U))
                continue;
            unsigned Index = Call->getArgOperandNo(U);
            if (!Call->getType()->isVoidTy() && !Call->doesNotCapture(Index))
                return true;
            const Function *Callee = Call->getCalledFunction();
            if (Callee && !Callee->isDeclaration() && Index < Callee->arg_size() &&
                !Call->isByValArgument(Index))
                Names.insert(Callee->getArg(Index));
        }
    }
    return false;
}

// An instruction that has no effect but its value, and cannot trap.
inline bool isPure(const Instruction &I) {
    return !I.mayReadOrWriteMemory() && !isa<AllocaInst>(I) &&
           (!isa<CallBase>(I) || isa<IntrinsicInst>(I)) && isSafeToSpeculativelyExecute(&I);
}

} // namespace specloop

#endif
