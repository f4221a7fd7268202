// Copies a loop into a function that runs a chunk of it from the loop's state.
#include "loop/Plan.h"

namespace specloop {

namespace {

class Outliner {
public:
    Outliner(Plan &P, Body &B) : P(P), B(B), L(P.loop()), Context(P.parent().getContext()) {}

    void run(const Twine &Name) {
        copyParent(Name);
        Header = B.copyOf(L.getHeader());
        buildEntry();
        buildPause();
        DominatorTree Tree(P.parent());
        for (auto [Index, Exit] : enumerate(P.Exits))
            buildExit(*Exit, Index + 1, Tree);
        for (CallInst *Marker : P.Marked.Iterations)
            B.copyOf(Marker)->eraseFromParent();
        EliminateUnreachableBlocks(*B.F, nullptr, /*KeepOneInputPHIs=*/true);
    }

private:
    Value *state() const { return B.F->getArg(Body::StateArgument); }
    Value *count() const { return B.F->getArg(Body::CountArgument); }

    // Copying the whole function and cutting away the rest keeps its debug information sound.
    void copyParent(const Twine &Name) {
        SmallVector<Type *> Types(Body::FirstInput, PointerType::getUnqual(Context));
        for (Value *Input : P.Inputs)
            Types.push_back(Input->getType());
        B.F = createHelper(P.parent(), Name, Type::getInt32Ty(Context), Types);
        AttributeList Attributes = B.F->getAttributes();
        for (Argument &A : P.parent().args())
            B.Map[&A] = P.Inputs.contains(&A) ? static_cast<Value *>(B.argumentFor(P, &A))
                                              : PoisonValue::get(A.getType());
        SmallVector<ReturnInst *> Returns;
        B.F->setLinkage(GlobalValue::ExternalLinkage); // until the parent's visibility is undone
        CloneFunctionInto(B.F, &P.parent(), B.Map, CloneFunctionChangeType::GlobalChanges, Returns);
        B.F->setLinkage(GlobalValue::InternalLinkage);
        B.F->setAttributes(Attributes);
        B.F->setCallingConv(CallingConv::C);
        B.F->setSection("");
        B.F->addParamAttr(Body::StateArgument, Attribute::NoAlias);
        B.F->addParamAttr(Body::CountArgument, Attribute::NoAlias);
        for (Value *Input : P.Inputs)
            if (isa<Instruction>(Input))
                B.Map[Input]->replaceAllUsesWith(B.argumentFor(P, Input));
    }

    void buildEntry() {
        B.Entry = BasicBlock::Create(Context, "chunk", B.F, &B.F->getEntryBlock());
        Emitter Builder(BranchInst::Create(Header, B.Entry));
        for (Instruction *I : P.Repeated)
            moveBefore(B.copyOf(I), B.Entry->getTerminator());
        BasicBlock *Preheader = B.copyOf(L.getLoopPreheader());
        Preheader->getTerminator()->eraseFromParent();
        IRBuilder<>(Preheader).CreateUnreachable();
        for (StateValue &V : P.Carried) {
            PHINode *Phi = B.copyOf(V.Phi);
            LoadInst *Start = Builder.loadAt(Phi->getType(), state(), V.Offset);
            Phi->setIncomingValueForBlock(Preheader, Start);
        }
        Header->replacePhiUsesWith(Preheader, B.Entry);
        Limit = Builder.loadAt(Builder.getInt64Ty(), count(), 0);
        Builder.SetInsertPoint(Header, Header->begin()); // ahead of any debug records
        Done = Builder.CreatePHI(Builder.getInt64Ty(), 2, "done");
        Done->addIncoming(Builder.getInt64(0), B.Entry);
    }

    void buildPause() {
        BasicBlock *Latch = B.copyOf(L.getLoopLatch());
        Instruction *Branch = Latch->getTerminator();
        auto *Pause = BasicBlock::Create(Context, "pause", B.F);
        auto *Next = BasicBlock::Create(Context, "next", B.F);
        BasicBlock *End = Pause;
        Emitter Builder(Next);
        Builder.SetCurrentDebugLocation(Branch->getDebugLoc());
        Branch->replaceSuccessorWith(Header, P.LatchCounted ? Pause : Next);
        if (P.LatchCounted) {
            // No chunk passes the bound, so the loop's own test is needed only at a chunk's end.
            // With one exit left, the loop vectorises as the original does.
            End = LatchTest = Latch->splitBasicBlock(Branch, "test");
            Latch->getTerminator()->replaceSuccessorWith(End, Next);
            auto *Test = dyn_cast<CmpInst>(cast<BranchInst>(Branch)->getCondition());
            if (Test && Test->hasOneUse())
                moveBefore(Test, Branch);
        }
        Value *Finished = Builder.CreateNUWAdd(Done, Builder.getInt64(1));
        B.Pause = Builder.CreateCondBr(Builder.CreateICmpEQ(Finished, Limit), End, Header);
        B.Pause->setMetadata(LLVMContext::MD_loop, Branch->getMetadata(LLVMContext::MD_loop));
        Branch->setMetadata(LLVMContext::MD_loop, nullptr);
        Header->replacePhiUsesWith(Latch, Next);
        Done->addIncoming(Finished, Next);

        Builder.SetInsertPoint(Pause);
        for (StateValue &V : P.Carried)
            save(Builder, V, B.copyOf(V.Phi)->getIncomingValueForBlock(Next));
        leave(Builder, Finished, 0);
    }

    void save(Emitter &Builder, const StateValue &V, Value *Current) {
        B.Stores[V.Phi] = Builder.storeAt(Current, state(), V.Offset);
    }

    void leave(Emitter &Builder, Value *Iterations, unsigned Exit) {
        Builder.storeAt(Iterations, count(), 0);
        Builder.CreateRet(Builder.getInt32(Exit));
    }

    void buildExit(BasicBlock &Original, unsigned Number, DominatorTree &Tree) {
        BasicBlock *Exit = B.copyOf(&Original);
        Exit->splitBasicBlock(Exit->getFirstNonPHIIt());
        Exit->getTerminator()->eraseFromParent();
        Emitter Builder(Exit);
        // A test that fails before the body starts is no iteration.
        PHINode *Started = Builder.CreatePHI(Builder.getInt64Ty(), 1);
        for (BasicBlock *From : predecessors(&Original)) {
            bool InBody = any_of(P.Marked.Iterations, [&](CallInst *Marker) {
                return Tree.dominates(Marker->getParent(), From);
            });
            bool Moved = LatchTest && From == L.getLoopLatch();
            Started->addIncoming(Builder.getInt64(InBody), Moved ? LatchTest : B.copyOf(From));
        }
        for (StateValue &V : P.LiveOut)
            if (V.Phi->getParent() == &Original)
                save(Builder, V, B.copyOf(V.Phi));
        leave(Builder, Builder.CreateAdd(Done, Started), Number);
    }

    Plan &P;
    Body &B;
    Loop &L;
    LLVMContext &Context;
    BasicBlock *Header = nullptr, *LatchTest = nullptr;
    LoadInst *Limit = nullptr;
    PHINode *Done = nullptr;
};

} // namespace

void outline(Plan &P, Body &B, const Twine &Name) {
    Outliner(P, B).run(Name);
}

SmallVector<uint64_t> layOutInputs(const Plan &P) {
    const DataLayout &Layout = P.parent().getParent()->getDataLayout();
    SmallVector<uint64_t> Offsets{0};
    for (Value *Input : P.Inputs)
        Offsets.push_back(Offsets.back() +
                          alignTo(Layout.getTypeAllocSize(Input->getType()).getFixedValue(), 8));
    return Offsets;
}

Function *createEntry(Plan &P, Function &Target, Type *Argument) {
    Type *Pointer = PointerType::getUnqual(Target.getContext());
    Function *F = createHelper(Target, Target.getName() + ".entry", Target.getReturnType(),
                               {Pointer, Pointer, Argument});
    Emitter Builder(BasicBlock::Create(F->getContext(), "", F));
    SmallVector<Value *> Arguments{F->getArg(1), F->getArg(2)};
    for (auto [Input, Offset] : zip(P.Inputs, layOutInputs(P)))
        Arguments.push_back(Builder.loadAt(Input->getType(), F->getArg(0), Offset));
    Builder.CreateRet(Builder.CreateCall(&Target, Arguments));
    return F;
}

} // namespace specloop
