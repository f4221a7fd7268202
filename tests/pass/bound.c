// A trip count that is a quotient of variables is known, so an entry is charged that and not 1.
// RUN: %ir | body blocks | FileCheck %s

// CHECK: @specloop.credit
// CHECK: [[CREDIT:%[0-9]+]] = load i64
// CHECK-NEXT: sub i64 [[CREDIT]], %
void blocks(double *sums, unsigned long count, unsigned long size) {
#pragma specloop
    for (unsigned long block = 0; block < (count + size - 1) / size; block++)
        sums[block] = (double)block / 3;
}
