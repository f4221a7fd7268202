// A speculative clone keeps the locals that need memory in the chunk's arena, away from return
// addresses and spilled registers. A wild index can then be allowed to damage any of the arena,
// which dies with the doomed chunk; Guards.cpp keeps stores inside it.
#include "clones/CloneSet.h"

namespace specloop {

static Value *heightInArena(Emitter &Builder, Value *Address) {
    return Builder.CreateSub(
        Builder.address(Address),
        Builder.address(Builder.offset(Builder.context(), SPECLOOP_ARENA_OFFSET)));
}

Value *isInArena(Emitter &Builder, Value *Address) {
    return Builder.CreateICmpULE(heightInArena(Builder, Address),
                                 Builder.getInt64(SPECLOOP_ARENA_SIZE));
}

static constexpr size_t Top = offsetof(specloop_context, frame);

static Value *allocate(Emitter &Builder, Value *Size, Align Alignment) {
    Value *Old = Builder.loadAt(Builder.getPtrTy(), Builder.context(), Top);
    // The arena's bottom is aligned more than any local.
    auto [FitsEnd, LargeEnd] =
        Builder.fork(Builder.CreateICmpULE(Size, heightInArena(Builder, Old)));
    Emitter Fits(FitsEnd);
    Value *New = Fits.CreateIntToPtr(
        Fits.CreateAnd(Fits.CreateSub(Fits.address(Old), Size), -Alignment.value()),
        Fits.getPtrTy());
    Fits.storeAt(New, Fits.context(), Top);
    PHINode *Frame = Builder.CreatePHI(Builder.getPtrTy(), 2, "frame");
    Frame->addIncoming(New, FitsEnd->getParent());
    Frame->addIncoming(Emitter(LargeEnd).call("large_frame", Builder.getPtrTy(),
                                              {Size, Builder.getInt64(Alignment.value())}),
                       LargeEnd->getParent());
    return Frame;
}

static void placeStatic(Emitter &Builder, ArrayRef<AllocaInst *> Locals) {
    const DataLayout &Layout = Builder.module().getDataLayout();
    SmallVector<uint64_t> Offsets;
    uint64_t Size = 0;
    Align Alignment(16);
    for (AllocaInst *Local : Locals) {
        Offsets.push_back(alignTo(Size, Local->getAlign()));
        Size = Offsets.back() + Local->getAllocationSize(Layout).value_or(TypeSize::getZero());
        Alignment = std::max(Alignment, Local->getAlign());
    }
    Value *Frame = allocate(Builder, Builder.getInt64(Size), Alignment);
    for (auto [Local, Offset] : zip(Locals, Offsets))
        Local->replaceAllUsesWith(Builder.offset(Frame, Offset));
}

void moveFrameToArena(Function &F) {
    SmallVector<AllocaInst *> Static;
    SmallVector<Instruction *> Dynamic;
    for (Instruction &I : instructions(F)) {
        auto *Call = dyn_cast<IntrinsicInst>(&I);
        if (auto *Local = dyn_cast<AllocaInst>(&I);
            Local && isa<ConstantInt>(Local->getArraySize()) && Local->getParent()->isEntryBlock())
            Static.push_back(Local);
        else if (Local || (Call && is_contained({Intrinsic::stacksave, Intrinsic::stackrestore},
                                                Call->getIntrinsicID())))
            Dynamic.push_back(&I);
    }
    if (Static.empty() && Dynamic.empty())
        return;

    auto *Context = cast<Instruction>(Emitter(&F.getEntryBlock().front()).context());
    Emitter Builder(Context->getNextNode());
    Value *Entered = Builder.loadAt(Builder.getPtrTy(), Context, Top);
    if (!Static.empty())
        placeStatic(Builder, Static);
    for (Instruction *I : Dynamic) {
        Builder.SetInsertPoint(I);
        if (auto *Local = dyn_cast<AllocaInst>(I)) {
            Value *Size = Builder.CreateMul(
                Builder.CreateZExtOrTrunc(Local->getArraySize(), Builder.getInt64Ty()),
                Builder.getInt64(
                    F.getParent()->getDataLayout().getTypeAllocSize(Local->getAllocatedType())));
            I->replaceAllUsesWith(allocate(Builder, Size, Local->getAlign()));
        } else if (I->getType()->isVoidTy()) {
            Builder.storeAt(I->getOperand(0), Context, Top);
        } else {
            I->replaceAllUsesWith(Builder.loadAt(Builder.getPtrTy(), Context, Top));
        }
    }
    for (Instruction *I : Dynamic)
        I->eraseFromParent();
    for (AllocaInst *Local : Static)
        Local->eraseFromParent();
    for (BasicBlock &Block : F)
        if (isa<ReturnInst>(Block.getTerminator()))
            Emitter(Block.getTerminator()).storeAt(Entered, Context, Top);
}

} // namespace specloop
