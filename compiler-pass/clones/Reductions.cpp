#include "clones/Reductions.h"

namespace specloop {

bool isAddition(const Instruction &I) {
    return I.getOpcode() == Instruction::Add || I.getOpcode() == Instruction::Sub;
}

bool isAssociative(const Instruction &I) {
    return I.getType()->isIntegerTy() &&
           (isAddition(I) || I.isBitwiseLogicOp() || I.getOpcode() == Instruction::Mul ||
            isa<MinMaxIntrinsic>(I));
}

static bool sameOperation(const Instruction &A, const Instruction &B) {
    if (isAddition(A) || isAddition(B))
        return isAddition(A) && isAddition(B);
    return A.getOpcode() == B.getOpcode() &&
           (!isa<MinMaxIntrinsic>(A) ||
            cast<CallInst>(A).getIntrinsicID() == cast<CallInst>(B).getIntrinsicID());
}

// Whether a member's value holds the starting value exactly once, given that its operands' do.
static bool holdsOnce(Instruction &I, IntegerWeb &Web) {
    auto IsMember = [&](Value *V) { return Web.Members.contains(dyn_cast<Instruction>(V)); };
    if (isa<PHINode>(I))
        return all_of(I.operands(), IsMember);
    if (isa<SelectInst>(I))
        return !IsMember(I.getOperand(0)) && IsMember(I.getOperand(1)) && IsMember(I.getOperand(2));
    if (!Web.Operation)
        Web.Operation = &I;
    return sameOperation(I, *Web.Operation) && count_if(I.operands(), IsMember) == 1 &&
           (I.getOpcode() != Instruction::Sub || IsMember(I.getOperand(0)));
}

bool collectIntegerWeb(Instruction &Start, IntegerWeb &Web, const Loop *Within) {
    if (!Start.getType()->isIntegerTy())
        return false;
    Web.Members.insert(&Start);
    for (size_t Next = 0; Next < Web.Members.size(); Next++) {
        Instruction *Member = Web.Members[Next];
        if (Within && !Within->contains(Member))
            continue;
        for (User *U : Member->users()) {
            auto *I = cast<Instruction>(U);
            if (auto *Store = dyn_cast<StoreInst>(I))
                Web.Stores.push_back(Store);
            else if (isa<PHINode, SelectInst>(I) || isAssociative(*I))
                Web.Members.insert(I);
            else
                return false;
        }
    }
    return all_of(drop_begin(Web.Members), [&](Instruction *I) { return holdsOnce(*I, Web); }) &&
           Web.Operation;
}

Constant *identityOf(const Instruction *Operation, Type *T) {
    if (const auto *Extreme = dyn_cast<MinMaxIntrinsic>(Operation))
        return MinMaxIntrinsic::getSaturationPoint(
            getInverseMinMaxIntrinsic(Extreme->getIntrinsicID()), T);
    return isAddition(*Operation) ? Constant::getNullValue(T)
                                  : ConstantExpr::getBinOpIdentity(Operation->getOpcode(), T);
}

Value *combine(IRBuilderBase &Builder, const Instruction *Operation, Value *A, Value *B) {
    if (const auto *Extreme = dyn_cast<MinMaxIntrinsic>(Operation))
        return Builder.CreateBinaryIntrinsic(Extreme->getIntrinsicID(), A, B);
    if (isAddition(*Operation))
        return Builder.CreateAdd(A, B);
    return Builder.CreateBinOp(cast<BinaryOperator>(Operation)->getOpcode(), A, B);
}

BasicBlock *findStoringArm(const BranchInst &Branch) {
    for (unsigned Side = 0; Branch.isConditional() && Side < 2; Side++) {
        BasicBlock *Arm = Branch.getSuccessor(Side);
        auto Fits = [](Instruction &I) {
            return isa<BranchInst>(I) || isPure(I) ||
                   (isa<StoreInst>(I) && cast<StoreInst>(I).isSimple());
        };
        if (Arm->getSinglePredecessor() &&
            Arm->getSingleSuccessor() == Branch.getSuccessor(!Side) && all_of(*Arm, Fits))
            return Arm;
    }
    return nullptr;
}

SmallVector<Instruction *> flattenArm(BranchInst &Branch, unsigned Operand,
                                      function_ref<Value *(StoreInst &)> Harmless) {
    BasicBlock *Head = Branch.getParent(), *Arm = findStoringArm(Branch);
    SmallVector<Instruction *> Added;
    auto Choose = [&](Value *IfRun, Value *Otherwise, Instruction *Before) {
        if (Branch.getSuccessor(0) != Arm)
            std::swap(IfRun, Otherwise);
        return Added.emplace_back(
            SelectInst::Create(Branch.getCondition(), IfRun, Otherwise, "", Before->getIterator()));
    };
    for (Instruction &I : *Arm)
        if (auto *Store = dyn_cast<StoreInst>(&I))
            Store->setOperand(Operand, Choose(Store->getOperand(Operand), Harmless(*Store), Store));
    for (PHINode &Phi : Arm->getSingleSuccessor()->phis()) {
        Value *IfRun = Phi.getIncomingValueForBlock(Arm);
        Value *Otherwise = Phi.removeIncomingValue(Head, /*DeletePHIIfEmpty=*/false);
        if (IfRun != Otherwise)
            Phi.setIncomingValueForBlock(Arm, Choose(IfRun, Otherwise, Arm->getTerminator()));
    }
    Branch.eraseFromParent();
    BranchInst::Create(Arm, Head);
    MergeBlockIntoPredecessor(Arm);
    return Added;
}

} // namespace specloop
