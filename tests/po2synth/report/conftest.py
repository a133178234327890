import pytest

from po2synth import design_fir, design_qmf


@pytest.fixture(scope="session")
def bank():
    return design_qmf("16c", bits=3, effort=0.1, threads=1)


@pytest.fixture(scope="session")
def lowpass():
    return design_fir(
        passband=(0, 4800),
        stopband=(12000, 24000),
        ripple=(0.02, 0.01),
        sample_rate=48000,
        effort=0.05,
        threads=1,
    )


@pytest.fixture(scope="session")
def hostile_name():
    return '=</title><script>document.title="x"</script> */ --> $\\frac{$ $a_b$ &lt;\n"'
