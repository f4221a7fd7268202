#include "clones/Origins.h"

#include "Notes.h"
#include "clones/Library.h"

#include "llvm/Analysis/BasicAliasAnalysis.h"
#include "llvm/Analysis/ScopedNoAliasAA.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TypeBasedAliasAnalysis.h"

namespace specloop {

bool Origin::add(const Origin &Other) {
    size_t Before = Unknown + Open.size() + Sealed.size();
    Unknown |= Other.Unknown;
    Open.insert(Other.Open.begin(), Other.Open.end());
    Sealed.insert(Other.Sealed.begin(), Other.Sealed.end());
    return Unknown + Open.size() + Sealed.size() != Before;
}

bool Origin::mayOverlap(const Origin &Other) const {
    return any_of(Open, [&](const void *O) { return Other.Open.contains(O); }) ||
           any_of(Sealed, [&](const void *O) { return Other.Sealed.contains(O); }) ||
           (Unknown && (Other.Unknown || !Other.Open.empty())) || (Other.Unknown && !Open.empty());
}

ModuleFacts::ModuleFacts(Module &M) {
    uint64_t Sites = 0;
    for (Function &F : M)
        if (isAllocator(F))
            for (User *U : F.users())
                if (auto *Call = dyn_cast<CallInst>(U); Call && Call->getCalledFunction() == &F)
                    note(Call, notes::Site, Sites++);
    for (GlobalVariable &Variable : M.globals()) {
        Variable.removeDeadConstantUsers();
        if (Variable.hasLocalLinkage() && !Variable.hasSection() &&
            all_of(finalUsesOf(&Variable), [](const Use *U) { return onlyAccesses(*U); }))
            SealedVariables.insert(&Variable);
    }
    for (GlobalVariable &Variable : M.globals())
        if (SealedVariables.contains(&Variable) && Variable.getValueType()->isPointerTy())
            notePointerVariable(Variable);
}

// `static double *a;` leads to whatever this file ever assigns to it.
void ModuleFacts::notePointerVariable(const GlobalVariable &Variable) {
    SmallVector<const Value *> Assigned{Variable.getInitializer()};
    for (const User *U : Variable.users()) {
        const auto *Store = dyn_cast<StoreInst>(U);
        if (Store && Store->getValueOperand()->getType()->isPointerTy())
            Assigned.push_back(Store->getValueOperand());
        else if (!isa<LoadInst>(U))
            return;
    }
    Origin Targets;
    for (const Value *V : Assigned)
        for (const Value *Object : objectsOf(*V))
            Targets.add(ofObject(Object));
    PointerVariables[&Variable] = Targets;
}

Origin ModuleFacts::ofObject(const Value *Object) const {
    Origin Result;
    if (const auto *Call = dyn_cast<IntrinsicInst>(Object);
        Call && Call->getIntrinsicID() == Intrinsic::threadlocal_address)
        Object = Call->getArgOperand(0);
    const auto *I = dyn_cast<Instruction>(Object);
    const auto *Load = dyn_cast<LoadInst>(Object);
    if (const auto *Variable = dyn_cast<GlobalVariable>(Object)) {
        if (!Variable->isConstant())
            (SealedVariables.contains(Variable) ? Result.Sealed : Result.Open).insert(Variable);
    } else if (I && I->hasMetadata(notes::Site)) {
        Result.Open.insert(I->getMetadata(notes::Site));
    } else if (Load && PointerVariables.count(Load->getPointerOperand())) {
        Result = PointerVariables.lookup(Load->getPointerOperand());
    } else {
        Result.Unknown = !isa<ConstantPointerNull, UndefValue, Function>(Object);
    }
    return Result;
}

// Looks through the arguments of functions whose callers are all in sight.
Origin ModuleFacts::ofActual(const Value *Object, SmallPtrSetImpl<const Value *> &Seen) const {
    Origin Result;
    const auto *Parameter = dyn_cast<Argument>(Object);
    if (isa<AllocaInst>(Object) || (Parameter && Parameter->hasByValAttr())) {
        Result.Open.insert(Object);
        return Result;
    }
    if (!Parameter)
        return ofObject(Object);
    const Function *F = Parameter->getParent();
    if (!F->hasLocalLinkage() || F->hasAddressTaken())
        return Origin::unknown();
    if (Seen.insert(Parameter).second)
        for (const User *U : F->users())
            if (const auto *Call = dyn_cast<CallBase>(U))
                for (const Value *Actual : objectsOf(*Call->getArgOperand(Parameter->getArgNo())))
                    Result.add(ofActual(Actual, Seen));
    return Result;
}

static bool isUncapturedLocal(const Value *Object) {
    return Object->getType()->isPointerTy() && isIdentifiedFunctionLocal(Object) &&
           !mayBeCaptured(Object);
}

void ModuleFacts::noteUncaptured(Function &F) {
    Uncaptured.clear();
    for (Argument &A : F.args())
        if (isUncapturedLocal(&A))
            Uncaptured.push_back(&A);
    for (Instruction &I : instructions(F))
        if (isUncapturedLocal(&I))
            Uncaptured.push_back(&I);
}

Origin ModuleFacts::ofInput(const Value *Pointer) const {
    Origin Result;
    for (const Value *Object : objectsOf(*Pointer)) {
        SmallPtrSet<const Value *, 8> Seen;
        if (is_contained(Uncaptured, Object) || isUncapturedLocal(Object))
            Result.Sealed.insert(Object);
        else
            Result.add(ofActual(Object, Seen));
    }
    return Result;
}

void ModuleFacts::noteStored(const Value &Pointer) {
    for (const Value *Object : objectsOf(Pointer)) {
        SealedVariables.erase(Object);
        erase(Uncaptured, Object);
    }
}

AAResults aliasesWithin(Function &F, FunctionAnalysisManager &Analyses) {
    AAResults Aliases(Analyses.getResult<TargetLibraryAnalysis>(F));
    Aliases.addAAResult(Analyses.getResult<BasicAA>(F));
    Aliases.addAAResult(Analyses.getResult<ScopedNoAliasAA>(F));
    Aliases.addAAResult(Analyses.getResult<TypeBasedAA>(F));
    return Aliases;
}

Origin ModuleFacts::reachableFromOutside() const {
    Origin Result = Origin::unknown();
    Result.Sealed.insert(SealedVariables.begin(), SealedVariables.end());
    return Result;
}

} // namespace specloop
