/* Names that ISO C leaves to the program, though the C library has them too. */
unsigned long namesake_calls;

double exp10(double x) {
    return x + (double)namesake_calls++;
}

void sincos(double angle, double pair[2]) {
    pair[0] = angle;
    pair[1] = -angle;
}
