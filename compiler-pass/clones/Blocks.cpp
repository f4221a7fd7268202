// Work space from malloc that never leaves its function, nor its iteration. No other chunk can
// reach it, so a speculative clone keeps it with its locals: in the arena, and free of checks.
#include "clones/CloneSet.h"
#include "clones/Library.h"

SPECLOOP_STATISTIC(LocalBlocks, "Blocks from malloc that a chunk keeps with its locals");

namespace specloop {

static bool callsLibrary(const Value *V, StringRef Name) {
    const auto *Call = dyn_cast<CallInst>(V);
    const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
    return Callee && Callee->isDeclaration() && Callee->getName() == Name;
}

// Collects the calls that free a block. Fails if anything else might, or if the block is carried
// into another iteration of a loop that allocates it.
static bool collectFrees(Instruction &Block, LoopInfo &Loops, SetVector<Instruction *> &Frees) {
    SetVector<Instruction *> Pointers;
    Pointers.insert(&Block);
    for (size_t Next = 0; Next < Pointers.size(); Next++)
        for (User *U : Pointers[Next]->users()) {
            auto *I = cast<Instruction>(U);
            auto *Call = dyn_cast<CallInst>(I);
            Loop *L = Loops.getLoopFor(I->getParent());
            if (isa<PHINode>(I) && L && L->getHeader() == I->getParent() && L->contains(&Block))
                return false;
            if (isa<GetElementPtrInst, PHINode, SelectInst>(I))
                Pointers.insert(I);
            else if (callsLibrary(I, "free"))
                Frees.insert(I);
            else if (Call && !Call->onlyReadsMemory() && !Call->hasFnAttr(Attribute::NoFree))
                return false;
        }
    return all_of(Frees, [&](Instruction *Free) {
        return all_of(objectsOf(*Free->getOperand(0)), [&](const Value *Object) {
            return Object == &Block || isa<ConstantPointerNull>(Object);
        });
    });
}

void noteLocalBlocks(Function &F, Workshop &W) {
    if (any_of(instructions(F), [](Instruction &I) {
            return isa<AllocaInst>(I) && !cast<AllocaInst>(I).isStaticAlloca();
        }))
        return;
    for (Instruction &I : instructions(F)) {
        SetVector<Instruction *> Frees;
        if ((callsLibrary(&I, "malloc") || callsLibrary(&I, "calloc")) && !mayBeCaptured(&I) &&
            collectFrees(I, W.Analyses.getResult<LoopAnalysis>(F), Frees)) {
            note(&I, notes::LocalBlock);
            for (Instruction *Free : Frees)
                note(Free, notes::LocalBlock);
        }
    }
}

static void replaceAllocation(CallInst &Call) {
    Emitter Builder(&Call);
    Value *Size = Call.getArgOperand(0);
    if (Call.arg_size() == 2) {
        Value *Product = Builder.CreateBinaryIntrinsic(Intrinsic::umul_with_overflow, Size,
                                                       Call.getArgOperand(1));
        Size = Builder.CreateSelect(Builder.CreateExtractValue(Product, 1), Builder.getInt64(-1),
                                    Builder.CreateExtractValue(Product, 0));
    }
    // Frozen, so that it is placed when it runs, and may be null if it is huge.
    AllocaInst *Block = Builder.CreateAlloca(Builder.getInt8Ty(), Builder.CreateFreeze(Size));
    Block->setAlignment(Align(alignof(max_align_t)));
    if (Call.arg_size() == 2)
        exempt(Builder.CreateMemSet(
            Block, Builder.getInt8(0),
            Builder.CreateSelect(Builder.CreateIsNull(Block), Builder.getInt64(0), Size),
            Align(1)));
    Call.replaceAllUsesWith(Block);
    LocalBlocks++;
}

void moveBlocksToFrame(Function &F, Workshop &W) {
    SmallVector<CallInst *> Calls;
    for (Instruction &I : instructions(F))
        if (I.hasMetadata(notes::LocalBlock))
            Calls.push_back(cast<CallInst>(&I));
    if (Calls.empty())
        return;
    changed(F, W.Analyses);
    runPass(LoopSimplifyPass(), F, W.Analyses);
    auto &Loops = W.Analyses.getResult<LoopAnalysis>(F);
    SmallPtrSet<Loop *, 4> Reclaiming;
    for (CallInst *Call : Calls) {
        if (!Call->getType()->isVoidTy()) {
            replaceAllocation(*Call);
            for (Loop *L = Loops.getLoopFor(Call->getParent()); L && Reclaiming.insert(L).second;
                 L = L->getParentLoop())
                Emitter(&*L->getHeader()->getFirstInsertionPt())
                    .CreateStackRestore(
                        Emitter(L->getLoopPreheader()->getTerminator()).CreateStackSave());
        }
        Call->eraseFromParent();
    }
}

} // namespace specloop
