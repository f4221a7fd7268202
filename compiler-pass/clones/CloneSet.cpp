#include "clones/CloneSet.h"

#include "Places.h"
#include "clones/Library.h"
#include "loop/Plan.h"

#include "llvm/IR/DebugInfo.h"
#include "llvm/Transforms/Scalar/EarlyCSE.h"
#include "llvm/Transforms/Scalar/SROA.h"

SPECLOOP_STATISTIC(Cloned, "Functions cloned");

namespace specloop {

bool Workshop::canClone(Function &F) {
    auto [Known, New] = Cloneable.try_emplace(&F);
    if (New)
        Known->second = !F.isDeclaration() && !F.hasFnAttribute(Attribute::Naked) &&
                        !F.hasFnAttribute(Attribute::ReturnsTwice) && !findReplaced(F) &&
                        !isSelfContained(F) && none_of(instructions(F), whyUncopyable);
    return Known->second;
}

static bool isLocalObject(const Value *Object) {
    const auto *I = dyn_cast<Instruction>(Object);
    return I && (isa<AllocaInst>(I) || I->hasMetadata(notes::LocalBlock));
}

bool Clone::isPrivate(const Value *Pointer) const {
    bool Found = false;
    for (const Value *Object : objectsOf(*Pointer)) {
        const auto *A = dyn_cast<Argument>(Object);
        if (isLocalObject(Object) ||
            (A &&
             (A->hasByValAttr() || (A->getArgNo() < 64 && PrivateArguments >> A->getArgNo() & 1))))
            Found = true;
        else if (!isa<ConstantPointerNull, UndefValue>(Object))
            return false;
    }
    return Found;
}

Origin Clone::originOf(const Value *Pointer, const ModuleFacts &Facts) const {
    Origin Result;
    for (const Value *Object : objectsOf(*Pointer))
        if (isa<Argument>(Object) || Origins.count(Object))
            Result.add(Origins.lookup(Object));
        else if (!isLocalObject(Object))
            Result.add(Facts.ofObject(Object));
    return Result;
}

static Function *copy(Function &Source, const Twine &Name) {
    ValueToValueMapTy Map;
    Function *F = CloneFunction(&Source, Map);
    F->setName(Name);
    F->setLinkage(GlobalValue::InternalLinkage);
    F->setComdat(nullptr);
    F->setSection("");
    Cloned++;
    return F;
}

Clone &CloneSet::addBody(Function *Speculative, Function *InPlace) {
    Clone &C = Clones.emplace_back();
    C.Speculative = Speculative;
    C.InPlace = InPlace;
    return C;
}

Clone &CloneSet::addFunction(Function &F, uint64_t PrivateArguments) {
    auto [Index, New] = Indices.try_emplace({&F, PrivateArguments}, Clones.size());
    if (!New)
        return Clones[Index->second];
    Clone &C = Clones.emplace_back();
    Function *Pristine = W.Pristine.lookup(&F);
    C.Original = &F;
    C.PrivateArguments = PrivateArguments;
    C.Speculative = copy(Pristine ? *Pristine : F, F.getName() + ".specloop.speculative");
    C.Plain = !Pristine;
    return C;
}

Clone *CloneSet::calleeOf(const Instruction &I) {
    MDNode *Index = I.getMetadata(notes::Callee);
    return Index ? &Clones[mdconst::extract<ConstantInt>(Index->getOperand(0))->getZExtValue()]
                 : nullptr;
}

// An argument in memory is copied by the call itself, and lies on the stack: make both explicit.
static void exposeMemoryArguments(Clone &C, ArrayRef<CallInst *> Calls) {
    Function &F = C.code();
    auto CopyOf = [&](Value *Source, Type *T, Align Alignment, Instruction *Before) {
        AllocaInst *Local = createTemporary(F, T, "argument");
        Local->setAlignment(std::max(Alignment, Local->getAlign()));
        return IRBuilder<>(Before).CreateMemCpy(Local, Alignment, Source, Alignment,
                                                F.getParent()->getDataLayout().getTypeAllocSize(T));
    };
    Instruction *Start = &*F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca();
    for (Argument &A : F.args())
        if (A.hasByValAttr()) {
            CallInst *Copy =
                CopyOf(&A, A.getParamByValType(), A.getParamAlign().valueOrOne(), Start);
            A.replaceUsesWithIf(Copy->getArgOperand(0),
                                [&](Use &U) { return U.getUser() != Copy; });
        }
    for (CallInst *Call : Calls)
        for (unsigned I = 0; I < Call->arg_size(); I++)
            if (Call->isByValArgument(I) && !C.isPrivate(Call->getArgOperand(I)))
                Call->setArgOperand(I, CopyOf(Call->getArgOperand(I), Call->getParamByValType(I),
                                              Call->getParamAlign(I).valueOrOne(), Call)
                                           ->getArgOperand(0));
}

void CloneSet::prepare(Clone &C) {
    Function &F = C.code();
    eraseMarkers(F);
    // Variables do not keep their places; lines still tell where a fault or a conflict is.
    for (Instruction &I : make_early_inc_range(instructions(F))) {
        I.dropDbgRecords();
        I.setMetadata(LLVMContext::MD_DIAssignID, nullptr);
        if (isa<DbgInfoIntrinsic>(I))
            I.eraseFromParent();
    }
    if (F.hasOptNone()) {
        F.removeFnAttr(Attribute::OptimizeNone);
        runPass(SROAPass(SROAOptions::PreserveCFG), F, W.Analyses);
    }
    removeUnreachableBlocks(F);

    SmallVector<CallInst *> Calls;
    for (Instruction &I : instructions(F))
        if (auto *Call = dyn_cast<CallInst>(&I))
            Calls.push_back(Call);
    exposeMemoryArguments(C, Calls);
    for (CallInst *Call : Calls) {
        Call->setTailCall(false);
        if (Call->getCalledFunction() && isSelfContained(*Call->getCalledFunction()))
            privatizeOutParameters(*Call);
        // The system's va_list is a plain structure, so copying one needs no more than its size.
        if (auto *Copy = dyn_cast<VACopyInst>(Call); Copy && !C.isPrivate(Copy->getSrc())) {
            IRBuilder<>(Copy).CreateMemCpy(Copy->getDest(), {}, Copy->getSrc(), {},
                                           sizeof(va_list));
            Copy->eraseFromParent();
        }
    }
    // Last, since the load of the context must precede every use of a local.
    rewriteErrno(F);
    changed(F, W.Analyses);
    noteLocalBlocks(F, W);
}

void CloneSet::findCallees(Clone &C) {
    for (Instruction &I : instructions(C.code())) {
        auto *Call = dyn_cast<CallInst>(&I);
        Function *Callee = Call ? Call->getCalledFunction() : nullptr;
        if (!Callee || Call->doesNotReturn() || Callee->isInterposable() || !W.canClone(*Callee))
            continue;
        uint64_t Private = 0;
        for (unsigned A = 0; A < std::min<size_t>(Callee->arg_size(), 64); A++)
            Private |= uint64_t{C.isPrivate(Call->getArgOperand(A))} << A;
        C.Callees.push_back(&addFunction(*Callee, Private));
        note(&I, notes::Callee, Indices[{Callee, Private}]);
    }
}

void CloneSet::propagateOrigins() {
    for (bool Grew = true; std::exchange(Grew, false);)
        for (Clone &C : Clones)
            for (Instruction &I : instructions(C.code()))
                if (Clone *Callee = calleeOf(I))
                    for (Argument &A : Callee->code().args()) {
                        Origin Actual = C.originOf(I.getOperand(A.getArgNo()), W.Facts);
                        Grew |= Callee->Origins[&A].add(Actual);
                    }
}

static bool isPlain(const Instruction &I) {
    switch (treatmentOf(I)) {
    case Treatment::External:
    case Treatment::ThreadLocal:
    case Treatment::Serial:
        return false;
    case Treatment::Replaced:
        return !(findReplaced(*cast<CallInst>(I).getCalledFunction()).value_or(Replaced()).Flags &
                 SL_ALSO_IN_PLACE) &&
               !I.hasMetadata(notes::Surprise);
    default:
        return !I.hasMetadata(notes::Surprise);
    }
}

void CloneSet::propagateEffects() {
    for (Clone &C : Clones)
        C.Plain &= all_of(instructions(C.code()), isPlain);
    for (bool Changed = true; std::exchange(Changed, false);)
        for (Clone &C : Clones)
            for (Clone *Callee : C.Callees) {
                Changed |= (C.Plain && !Callee->Plain) || (!C.WritesShared && Callee->WritesShared);
                C.Plain &= Callee->Plain;
                C.WritesShared |= Callee->WritesShared;
            }
}

void CloneSet::analyse() {
    // NOLINTNEXTLINE(modernize-loop-convert): finding callees adds to the list
    for (size_t Next = 0; Next < Clones.size(); Next++) {
        prepare(Clones[Next]);
        findCallees(Clones[Next]);
    }
    propagateOrigins();
    OptimisticGain = noteAccesses(*this, View);
    propagateEffects();
}

void CloneSet::instrument() {
    for (Clone &C : Clones)
        if (C.Original)
            C.InPlace = C.Plain
                            ? C.Original
                            : copy(*C.Speculative, C.Original->getName() + ".specloop.in_place");
    for (Clone &C : Clones) {
        if (C.InPlace && C.InPlace != C.Original) {
            rewriteCalls(*C.InPlace, *this, Mode::InPlace);
            notePlaces(*C.InPlace);
            dropAssumptions(*C.InPlace, Mode::InPlace);
            changed(*C.InPlace, W.Analyses);
        }
        if (!C.Speculative)
            continue;
        Function &F = *C.Speculative;
        moveBlocksToFrame(F, W);
        lowerTransfers(F);
        logUpdates(F, !C.Original, W);
        hoistRanges(F, W);
        addPlainTwin(F, !C.Original, W);
        checkAccesses(F, W);
        guardPrivateWrites(F, W);
        rewriteCalls(F, *this, Mode::Speculative);
        notePlaces(F);
        moveFrameToArena(F);
        insertPolls(F, C.InPlace);
        dropAssumptions(F, Mode::Speculative);
        changed(F, W.Analyses);
    }
    // Only now: until every caller is done, some still hold assumptions that this would act on.
    for (Clone &C : Clones)
        if (C.Speculative && W.Optimises)
            runPass(EarlyCSEPass(), *C.Speculative, W.Analyses);
}

} // namespace specloop
