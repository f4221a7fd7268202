// The two ends of a speculative chunk's carried values: the scout that predicts them, and the merge
// that folds them into the true state.
#include "loop/Plan.h"

#include "clones/Reductions.h"

namespace specloop {
namespace {

class ScoutBuilder {
public:
    ScoutBuilder(Plan &P, Function &F)
        : P(P), L(P.loop()), F(F), Builder(BasicBlock::Create(F.getContext(), "", &F)) {
        for (auto [Index, Input] : enumerate(P.Inputs))
            Map[Input] = F.getArg(Body::FirstInput + Index);
    }

    void run() {
        Value *State = F.getArg(Body::StateArgument), *Count = F.getArg(Body::CountArgument);
        for (StateValue &V : P.Carried)
            if (V.Kind == Carry::Induction || V.Kind == Carry::Scouted)
                Map[V.Phi] = Builder.loadAt(V.Phi->getType(), State, V.Offset);
        for (StateValue &V : P.Carried)
            if (V.Kind == Carry::Induction)
                Builder.storeAt(advance(V, Map[V.Phi], Count), State, V.Offset);
        if (!P.Scouted.empty())
            walk(State, Count);
        Builder.CreateRet(Builder.getInt32(0));
    }

private:
    Value *mapped(Value *V) const { return isa<Constant>(V) ? V : Map.lookup(V); }

    Value *advance(const StateValue &V, Value *Start, Value *Count) {
        Value *Step = mapped(V.Step);
        Value *Distance =
            Builder.CreateMul(Step, Builder.CreateZExtOrTrunc(Count, Step->getType()));
        return Start->getType()->isPointerTy() ? Builder.CreatePtrAdd(Start, Distance)
                                               : Builder.CreateAdd(Start, Distance);
    }

    // Null unless the value is an input or part of the slice.
    Value *need(Value *V) {
        if (auto *I = dyn_cast<Instruction>(V); I && P.Scouted.contains(I) && !Map.count(I))
            copy(*I);
        return mapped(V);
    }

    // Copies an instruction if its operands can be had.
    bool copy(Instruction &I) {
        if (Value *Expected = P.Expected.lookup(&I)) {
            Value *Copy = need(Expected);
            Map[&I] = Copy;
        }
        if (Map.count(&I) || !all_of(I.operands(), [&](Value *V) { return need(V); }))
            return Map.count(&I);
        Instruction *Copy = Builder.insertCopy(I, Map);
        Copy->dropPoisonGeneratingFlags();
        Map[&I] = Copy;
        return true;
    }

    // Knowing where a list ends saves a fault, and chunks that could only be discarded.
    void copyExit(BasicBlock &Block, BasicBlock *Ended) {
        auto *Branch = dyn_cast<BranchInst>(Block.getTerminator());
        if (!Branch || !L.isLoopExiting(&Block))
            return;
        auto *Test = dyn_cast<CmpInst>(Branch->getCondition());
        if (!Test || !copy(*Test))
            return;
        auto *Onward = BasicBlock::Create(F.getContext(), "", &F);
        bool Stays = L.contains(Branch->getSuccessor(0));
        Builder.CreateCondBr(Builder.CreateFreeze(Map[Test]), Stays ? Onward : Ended,
                             Stays ? Ended : Onward);
        Builder.SetInsertPoint(Onward);
    }

    void walk(Value *State, Value *Count) {
        BasicBlock *Entry = Builder.GetInsertBlock();
        auto *Header = BasicBlock::Create(F.getContext(), "step", &F);
        auto *Ended = BasicBlock::Create(F.getContext(), "ended", &F);
        auto *Done = BasicBlock::Create(F.getContext(), "done", &F);
        IRBuilder<>(Ended).CreateRet(Builder.getInt32(1));
        Builder.CreateBr(Header);
        Builder.SetInsertPoint(Header);
        PHINode *Left = Builder.CreatePHI(Count->getType(), 2);
        Left->addIncoming(Count, Entry);
        SmallVector<StateValue *> Walked;
        for (StateValue &V : P.Carried) {
            if (!P.Scouted.contains(V.Phi)) {
                Map.erase(V.Phi);
                continue;
            }
            PHINode *Phi = Builder.CreatePHI(V.Phi->getType(), 2);
            Phi->addIncoming(Map[V.Phi], Entry);
            Map[V.Phi] = Phi;
            Walked.push_back(&V);
        }

        // In the order of the blocks that every iteration passes, so that exits precede what they
        // guard.
        DominatorTree Tree(P.parent());
        SmallVector<BasicBlock *> Spine;
        for (DomTreeNode *Node = Tree[L.getLoopLatch()]; L.contains(Node->getBlock());
             Node = Node->getIDom())
            Spine.push_back(Node->getBlock());
        for (BasicBlock *Block : reverse(Spine)) {
            for (Instruction &I : *Block)
                need(&I);
            copyExit(*Block, Ended);
        }

        Value *Fewer = Builder.CreateSub(Left, Builder.getInt64(1));
        BasicBlock *Latch = Builder.GetInsertBlock();
        Left->addIncoming(Fewer, Latch);
        Builder.CreateCondBr(Builder.CreateIsNull(Fewer), Done, Header);
        Builder.SetInsertPoint(Done);
        for (StateValue *V : Walked) {
            Value *Next = mapped(V->Phi->getIncomingValueForBlock(L.getLoopLatch()));
            cast<PHINode>(Map[V->Phi])->addIncoming(Next, Latch);
            Builder.storeAt(Next, State, V->Offset);
        }
    }

    Plan &P;
    Loop &L;
    Function &F;
    Emitter Builder;
    DenseMap<Value *, Value *> Map;
};

} // namespace

Function *createScout(Plan &P) {
    IRBuilder<> Types(P.parent().getContext());
    SmallVector<Type *> Arguments{Types.getPtrTy(), Types.getInt64Ty()};
    for (Value *Input : P.Inputs)
        Arguments.push_back(Input->getType());
    Function *F = createHelper(P.parent(), P.parent().getName() + ".specloop.scout",
                               Types.getInt32Ty(), Arguments);
    // The sides that it takes of two branches may not go together: that must fault, and no worse.
    F->addFnAttr(Attribute::NullPointerIsValid);
    ScoutBuilder(P, *F).run();
    return createEntry(P, *F, Types.getInt64Ty());
}

void startPartials(Plan &P, Body &B) {
    for (StateValue &V : P.Carried)
        if (V.Kind == Carry::Partial) {
            PHINode *Phi = B.copyOf(V.Phi);
            Phi->setIncomingValueForBlock(B.Entry, identityOf(V.Operation, Phi->getType()));
            // A part of a sum may overflow where the whole does not.
            IntegerWeb Web;
            collectIntegerWeb(*Phi, Web);
            for (Instruction *Member : Web.Members)
                Member->dropPoisonGeneratingAnnotations();
        }
}

// Whether the chunk paused or left, the fields that it did not write are not read afterwards.
Function *createMerge(Plan &P) {
    IRBuilder<> Types(P.parent().getContext());
    Function *F = createHelper(P.parent(), P.parent().getName() + ".specloop.merge",
                               Types.getVoidTy(), {Types.getPtrTy(), Types.getPtrTy()});
    Emitter Builder(BasicBlock::Create(F->getContext(), "", F));
    Value *State = F->getArg(0), *Chunk = F->getArg(1);
    DenseMap<const PHINode *, Value *> Sums;
    for (StateValue &V : P.Carried)
        if (V.Kind == Carry::Partial)
            Sums[V.Phi] = Builder.loadAt(V.Phi->getType(), State, V.Offset);
    for (StateValue &V : concat<StateValue>(P.Carried, P.LiveOut)) {
        if (V.Kind == Carry::Deferred)
            continue;
        Value *Result = Builder.loadAt(V.Phi->getType(), Chunk, V.Offset);
        if (V.Kind == Carry::Partial)
            Result =
                combine(Builder, V.Operation, Sums[V.Accumulator ? V.Accumulator : V.Phi], Result);
        Builder.storeAt(Result, State, V.Offset);
    }
    Builder.CreateRetVoid();
    return F;
}

} // namespace specloop
