package io.mrshare.hive.task;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PieceOrderTest {
  @Test
  void everyAdmittedMemberKeepsItsOrder() {
    Random random = new Random(1);
    for (int round = 0; round < 200; round++) {
      List<Integer> truth = new ArrayList<>(IntStream.range(0, 12).boxed().toList());
      Collections.shuffle(truth, random);
      List<List<Integer>> members =
          Stream.generate(() -> truth.stream().filter(piece -> random.nextInt(3) == 0).toList())
              .limit(6)
              .toList();
      PieceOrder<Integer> order = new PieceOrder<>();

      assertThat(members).allMatch(order::admit);
      members.forEach(
          own ->
              assertThat(order.pieces().stream().filter(own::contains))
                  .containsExactlyElementsOf(own));
    }
  }

  @Test
  void aContradictionOrARepeatIsRefused() {
    PieceOrder<String> order = new PieceOrder<>();

    assertThat(
            Stream.of(
                    List.of("a", "b"),
                    List.of("b", "c"),
                    List.of("c", "a"),
                    List.of("d", "d"),
                    List.of("d", "a"))
                .map(order::admit))
        .containsExactly(true, true, false, false, true);
    assertThat(order.pieces()).containsExactly("d", "a", "b", "c");
  }
}
