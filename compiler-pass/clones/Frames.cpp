// A speculative clone keeps the locals that need memory in the chunk's arena, away from return
// addresses and spilled registers. A wild index can then be allowed to damage any of the arena,
// which dies with the doomed chunk, and a store needs only a guard that it stays inside.
#include "clones/CloneSet.h"

#include "llvm/IR/GetElementPtrTypeIterator.h"

SPECLOOP_STATISTIC(Guards, "Private stores guarded");
SPECLOOP_STATISTIC(InBounds, "Private stores that need no guard");

namespace specloop {

// The gap above the arena takes stores this far past a guarded address, of any size up to it.
static constexpr uint64_t Slack = 512 << 10;
static_assert(2 * Slack <= -SPECLOOP_ARENA_OFFSET - SPECLOOP_ARENA_SIZE);

static Value *heightInArena(Emitter &Builder, Value *Address) {
    return Builder.CreateSub(
        Builder.address(Address),
        Builder.address(Builder.offset(Builder.context(), SPECLOOP_ARENA_OFFSET)));
}

Value *isInArena(Emitter &Builder, Value *Address) {
    return Builder.CreateICmpULE(heightInArena(Builder, Address),
                                 Builder.getInt64(SPECLOOP_ARENA_SIZE));
}

// The largest value that an index can have, going only by operations that a doomed chunk obeys too.
static uint64_t largestIndex(const Value *Index) {
    if (const auto *Number = dyn_cast<ConstantInt>(Index))
        return Number->isNegative() ? Slack : Number->getLimitedValue(Slack);
    const auto *I = dyn_cast<Instruction>(Index);
    if (I && isa<ZExtInst>(I)) {
        unsigned Bits = I->getOperand(0)->getType()->getScalarSizeInBits();
        return std::min(Bits < 32 ? uint64_t{1} << Bits : Slack, largestIndex(I->getOperand(0)));
    }
    if (I && (I->getOpcode() == Instruction::And || I->getOpcode() == Instruction::URem) &&
        isa<ConstantInt>(I->getOperand(1)))
        return largestIndex(I->getOperand(1));
    return Slack;
}

// Strips from an address the offsets that are certainly within the slack.
static Value *anchorOf(Value *Address, const DataLayout &Layout) {
    for (uint64_t Reach = 0; auto *Element = dyn_cast<GEPOperator>(Address);) {
        for (auto Step = gep_type_begin(Element); Step != gep_type_end(Element); ++Step) {
            uint64_t Index = largestIndex(Step.getOperand());
            Reach +=
                Step.isStruct()
                    ? Layout.getStructLayout(Step.getStructType())->getElementOffset(Index)
                    : Index * std::min<uint64_t>(Step.getSequentialElementStride(Layout), Slack);
            if (Reach >= Slack)
                return Address;
        }
        Address = Element->getPointerOperand();
    }
    return Address;
}

void guardPrivateWrites(Function &F, Workshop &W) {
    changed(F, W.Analyses);
    auto &Tree = W.Analyses.getResult<DominatorTreeAnalysis>(F);
    MapVector<Value *, SmallVector<Instruction *, 2>> Needed;
    for (Instruction &I : instructions(F)) {
        if (!needsGuard(I))
            continue;
        Value *Anchor = anchorOf(I.getOperand(isa<StoreInst>(I)), F.getParent()->getDataLayout());
        auto Covers = [&](Instruction *Other) { return Tree.dominates(Other, &I); };
        if (isa<AllocaInst>(Anchor) || any_of(Needed[Anchor], Covers))
            InBounds++;
        else
            Needed[Anchor].push_back(&I);
    }
    for (auto &[Anchor, Writes] : Needed)
        for (Instruction *Write : Writes) {
            Emitter Builder(Write);
            Builder.rarely(Builder.CreateNot(isInArena(Builder, Anchor))).call("astray");
            Guards++;
        }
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
